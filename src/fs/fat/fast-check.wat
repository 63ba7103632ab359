;; The short cut through a FAT folder: it passes only files with a plain short name and no other.
;; Names that end in "At" are offsets within a slot. fast-check.ts supplies them.
(module
  (import "host" "memory" (memory 1))
  (import "host" "addFile" (func $addFile (param i32 i32 f64 i32 i32) (result i32)))
  (import "host" "forbidden" (global $forbidden i32))
  (import "host" "hashFactor" (global $hashFactor i32))
  (import "host" "slotBytes" (global $slotBytes i32))
  (import "host" "deleted" (global $deleted i32))
  (import "host" "padding" (global $padding i32))
  (import "host" "nameBytes" (global $nameBytes i32))
  (import "host" "notOfFiles" (global $notOfFiles i32))
  (import "host" "attributesAt" (global $attributesAt i32))
  (import "host" "clusterHighAt" (global $clusterHighAt i32))
  (import "host" "clusterLowAt" (global $clusterLowAt i32))
  (import "host" "sizeAt" (global $sizeAt i32))

  (func (export "fastCheck")
    (param $slot i32) (param $end i32)
    (param $isFat32 i32) (param $heapBytes f64) (result i32)
    (local $first i32) (local $size i32) (local $index i32) (local $letter i32) (local $hash i32)
    (block $unusual (loop $slots
      (if (i32.ge_u (local.get $slot) (local.get $end)) (then (return (i32.const 1))))
      (if (i32.ne (i32.load8_u (local.get $slot)) (global.get $deleted)) (then
        (br_if $unusual (i32.and
          (i32.load8_u (i32.add (local.get $slot) (global.get $attributesAt)))
          (global.get $notOfFiles)))

        (local.set $size (i32.load (i32.add (local.get $slot) (global.get $sizeAt))))
        (local.set $first (i32.load16_u (i32.add (local.get $slot) (global.get $clusterLowAt))))
        (if (local.get $isFat32) (then
          (local.set $first (i32.or (local.get $first) (i32.shl
            (i32.load16_u (i32.add (local.get $slot) (global.get $clusterHighAt)))
            (i32.const 16))))))
        (if (i32.eqz (local.get $size)) (then (br_if $unusual (local.get $first))))
        (br_if $unusual (f64.gt (f64.convert_i32_u (local.get $size)) (local.get $heapBytes)))

        ;; An end mark is a forbidden letter too.
        (br_if $unusual (i32.eq (i32.load8_u (local.get $slot)) (global.get $padding)))
        (local.set $hash (i32.const 0))
        (local.set $index (i32.const 0))
        (loop $letters
          (local.set $letter (i32.load8_u (i32.add (local.get $slot) (local.get $index))))
          (br_if $unusual (i32.load8_u (i32.add (global.get $forbidden) (local.get $letter))))
          (local.set $hash
            (i32.mul (i32.xor (local.get $hash) (local.get $letter)) (global.get $hashFactor)))
          (local.set $index (i32.add (local.get $index) (i32.const 1)))
          (br_if $letters (i32.lt_u (local.get $index) (global.get $nameBytes))))

        (br_if $unusual (i32.eqz (call $addFile
          (local.get $hash) (local.get $first) (f64.convert_i32_u (local.get $size)) (i32.const 0)
          (local.get $letter))))))
      (local.set $slot (i32.add (local.get $slot) (global.get $slotBytes)))
      (br $slots)))
    (i32.const 0)))
