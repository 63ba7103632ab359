;; Marks each sector of a block for the search of the free space. sector-marks.ts lays out the memory,
;; and has the same loop in plain JavaScript.
(module
  (import "host" "memory" (memory 1))
  (import "host" "sectorBytes" (global $sectorBytes i32))
  (import "host" "groupBytes" (global $groupBytes i32))
  (import "host" "blankMark" (global $blankMark i32))

  ;; Whether the sector is all zeros, or all 0xFF. Nearly every sector of data fails the first test.
  (func $isBlank (param $at i32) (result i32)
    (local $fill v128) (local $differences v128) (local $end i32)
    (local.set $fill (i8x16.splat (i32.shr_s (i32.load8_s (local.get $at)) (i32.const 7))))
    (if (v128.any_true (v128.xor (v128.load (local.get $at)) (local.get $fill)))
      (then (return (i32.const 0))))
    (local.set $end (i32.add (local.get $at) (global.get $sectorBytes)))
    (loop $twoVectors
      (local.set $differences
        (v128.or (local.get $differences)
          (v128.or
            (v128.xor (v128.load (local.get $at)) (local.get $fill))
            (v128.xor (v128.load offset=16 (local.get $at)) (local.get $fill)))))
      (local.set $at (i32.add (local.get $at) (i32.const 32)))
      (br_if $twoVectors (i32.lt_u (local.get $at) (local.get $end))))
    (i32.eqz (v128.any_true (local.get $differences))))

  ;; A group is eight pairs of bytes, then the offset in a sector to look at, then the mark for a
  ;; match. The two bytes at that offset are compared with all eight at once.
  (func $matches (param $sector i32) (param $groupsEnd i32) (result i32)
    (local $group i32) (local $marks i32)
    (loop $groups
      (if (v128.any_true
            (i16x8.eq
              (v128.load (local.get $group))
              (v128.load16_splat
                (i32.add (local.get $sector) (i32.load offset=16 (local.get $group))))))
        (then
          (local.set $marks (i32.or (local.get $marks) (i32.load offset=20 (local.get $group))))))
      (local.set $group (i32.add (local.get $group) (global.get $groupBytes)))
      (br_if $groups (i32.lt_u (local.get $group) (local.get $groupsEnd))))
    (local.get $marks))

  ;; Writes one byte at $marks for each sector from $sector to $end. The groups start at address 0.
  (func (export "markSectors")
    (param $sector i32) (param $end i32) (param $groupsEnd i32) (param $marks i32)
    (block $done (loop $sectors
      (br_if $done (i32.ge_u (local.get $sector) (local.get $end)))
      (i32.store8 (local.get $marks)
        (if (result i32) (call $isBlank (local.get $sector))
          (then (global.get $blankMark))
          (else (call $matches (local.get $sector) (local.get $groupsEnd)))))
      (local.set $sector (i32.add (local.get $sector) (global.get $sectorBytes)))
      (local.set $marks (i32.add (local.get $marks) (i32.const 1)))
      (br $sectors)))))
