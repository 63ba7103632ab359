;; The short cut through an exFAT folder: it passes only files whose set is a file slot, a stream
;; and one slot of name. Names that end in "At" are offsets within a set. fast-check.ts supplies them.
(module
  (import "host" "memory" (memory 1))
  (import "host" "addFile" (func $addFile (param i32 i32 f64 i32 i32) (result i32)))
  (import "host" "forbidden" (global $forbidden i32))
  (import "host" "forbiddenEnd" (global $forbiddenEnd i32))
  (import "host" "capitals" (global $capitals i32))
  (import "host" "scratch" (global $scratch i32))
  (import "host" "hashFactor" (global $hashFactor i32))
  (import "host" "slotBytes" (global $slotBytes i32))
  (import "host" "setBytes" (global $setBytes i32))
  (import "host" "endMark" (global $endMark i32))
  (import "host" "inUse" (global $inUse i32))
  (import "host" "fileType" (global $fileType i32))
  (import "host" "streamType" (global $streamType i32))
  (import "host" "nameType" (global $nameType i32))
  (import "host" "secondaries" (global $secondaries i32))
  (import "host" "folderBit" (global $folderBit i32))
  (import "host" "chainedFlags" (global $chainedFlags i32))
  (import "host" "contiguousFlags" (global $contiguousFlags i32))
  (import "host" "maxLetters" (global $maxLetters i32))
  (import "host" "dot" (global $dot i32))
  (import "host" "secondariesAt" (global $secondariesAt i32))
  (import "host" "checksumAt" (global $checksumAt i32))
  (import "host" "attributesAt" (global $attributesAt i32))
  (import "host" "streamAt" (global $streamAt i32))
  (import "host" "flagsAt" (global $flagsAt i32))
  (import "host" "nameLengthAt" (global $nameLengthAt i32))
  (import "host" "nameHashAt" (global $nameHashAt i32))
  (import "host" "validSizeAt" (global $validSizeAt i32))
  (import "host" "firstAt" (global $firstAt i32))
  (import "host" "sizeAt" (global $sizeAt i32))
  (import "host" "nameAt" (global $nameAt i32))
  (import "host" "lettersAt" (global $lettersAt i32))

  ;; Checksums are worked out for eight sets at a time. Their addresses are gathered at `scratch`.
  (global $groupBytes i32 (i32.const 32))

  (func (export "fastCheck") (param $at i32) (param $end i32) (result i32)
    (local $type i32) (local $gathered i32)
    (block $unusual (loop $slots
      (if (i32.ge_u (local.get $at) (local.get $end)) (then
        (if (i32.eqz (local.get $gathered)) (then (return (i32.const 1))))
        (return (call $areSealed))))
      (local.set $type (i32.load8_u (local.get $at)))
      (br_if $unusual (i32.eq (local.get $type) (global.get $endMark)))
      (if (i32.eqz (i32.and (local.get $type) (global.get $inUse))) (then
        (local.set $at (i32.add (local.get $at) (global.get $slotBytes)))
        (br $slots)))
      (br_if $unusual (i32.gt_u (i32.add (local.get $at) (global.get $setBytes)) (local.get $end)))
      (br_if $unusual (i32.eqz (call $isPlainSet (local.get $at))))
      (br_if $unusual (i32.eqz (call $addIfWellNamed (local.get $at))))

      ;; The first set stands in for those that a last group lacks.
      (if (i32.eqz (local.get $gathered)) (then
        (v128.store (global.get $scratch) (i32x4.splat (local.get $at)))
        (v128.store offset=16 (global.get $scratch) (i32x4.splat (local.get $at)))))
      (i32.store (i32.add (global.get $scratch) (local.get $gathered)) (local.get $at))
      (local.set $gathered (i32.add (local.get $gathered) (i32.const 4)))
      (if (i32.eq (local.get $gathered) (global.get $groupBytes)) (then
        (br_if $unusual (i32.eqz (call $areSealed)))
        (local.set $gathered (i32.const 0))))
      (local.set $at (i32.add (local.get $at) (global.get $setBytes)))
      (br $slots)))
    (i32.const 0))

  (func $isPlainSet (param $set i32) (result i32)
    (local $flags i32) (local $size i64)
    (block $unusual
      (br_if $unusual (i32.ne (i32.load8_u (local.get $set)) (global.get $fileType)))
      (br_if $unusual (i32.ne
        (i32.load8_u (i32.add (local.get $set) (global.get $streamAt))) (global.get $streamType)))
      (br_if $unusual (i32.ne
        (i32.load8_u (i32.add (local.get $set) (global.get $nameAt))) (global.get $nameType)))
      (br_if $unusual (i32.ne
        (i32.load8_u (i32.add (local.get $set) (global.get $secondariesAt)))
        (global.get $secondaries)))
      (br_if $unusual (i32.and
        (i32.load8_u (i32.add (local.get $set) (global.get $attributesAt))) (global.get $folderBit)))

      (local.set $flags (i32.load8_u (i32.add (local.get $set) (global.get $flagsAt))))
      (br_if $unusual (i32.and
        (i32.ne (local.get $flags) (global.get $chainedFlags))
        (i32.ne (local.get $flags) (global.get $contiguousFlags))))
      (local.set $size (i64.load (i32.add (local.get $set) (global.get $sizeAt))))
      (br_if $unusual (i64.eqz (local.get $size)))
      (return
        (i64.eq (local.get $size) (i64.load (i32.add (local.get $set) (global.get $validSizeAt))))))
    (i32.const 0))

  (func $addIfWellNamed (param $set i32) (result i32)
    (local $length i32) (local $at i32) (local $letter i32) (local $capital i32)
    (local $nameHash i32) (local $hash i32)
    (local.set $length (i32.load8_u (i32.add (local.get $set) (global.get $nameLengthAt))))
    (local.set $at (i32.add (local.get $set) (global.get $lettersAt)))
    (block $unusual
      (br_if $unusual (i32.eqz (local.get $length)))
      (br_if $unusual (i32.gt_u (local.get $length) (global.get $maxLetters)))
      ;; It could be "." or "..".
      (br_if $unusual (i32.and
        (i32.le_u (local.get $length) (i32.const 2))
        (i32.eq (i32.load16_u (local.get $at)) (global.get $dot))))
      (loop $letters
        (local.set $letter (i32.load16_u (local.get $at)))
        (if (i32.lt_u (local.get $letter) (global.get $forbiddenEnd)) (then
          (br_if $unusual (i32.load8_u (i32.add (global.get $forbidden) (local.get $letter))))))
        (local.set $capital
          (i32.load16_u (i32.add (global.get $capitals) (i32.shl (local.get $letter) (i32.const 1)))))
        ;; exFAT's 16-bit sum turns right by a bit, and adds a byte.
        (local.set $nameHash (i32.and (i32.const 0xffff) (i32.add
          (i32.or
            (i32.shl (local.get $nameHash) (i32.const 15)) (i32.shr_u (local.get $nameHash) (i32.const 1)))
          (i32.and (local.get $capital) (i32.const 0xff)))))
        (local.set $nameHash (i32.and (i32.const 0xffff) (i32.add
          (i32.or
            (i32.shl (local.get $nameHash) (i32.const 15)) (i32.shr_u (local.get $nameHash) (i32.const 1)))
          (i32.shr_u (local.get $capital) (i32.const 8)))))
        ;; The format's own hash is the same for too many of a camera's names to find repeats by.
        (local.set $hash
          (i32.mul (i32.xor (local.get $hash) (local.get $capital)) (global.get $hashFactor)))
        (local.set $at (i32.add (local.get $at) (i32.const 2)))
        (br_if $letters (local.tee $length (i32.sub (local.get $length) (i32.const 1)))))
      (br_if $unusual (i32.ne
        (local.get $nameHash) (i32.load16_u (i32.add (local.get $set) (global.get $nameHashAt)))))
      (return (call $addFile
        (local.get $hash)
        (i32.load (i32.add (local.get $set) (global.get $firstAt)))
        (f64.convert_i64_u (i64.load (i32.add (local.get $set) (global.get $sizeAt))))
        (i32.eq
          (i32.load8_u (i32.add (local.get $set) (global.get $flagsAt)))
          (global.get $contiguousFlags))
        (local.get $letter))))
    (i32.const 0))

  ;; Whether the eight gathered sets have the right checksums. Each step of a sum needs the one before,
  ;; so the sets go side by side, one to a lane.
  (func $areSealed (result i32)
    (local $offset i32) (local $pairs v128) (local $sums v128) (local $stored v128)
    (loop $twoBytes
      (local.set $pairs (v128.load16_lane 0
        (i32.add (i32.load (global.get $scratch)) (local.get $offset)) (local.get $pairs)))
      (local.set $pairs (v128.load16_lane 1
        (i32.add (i32.load offset=4 (global.get $scratch)) (local.get $offset)) (local.get $pairs)))
      (local.set $pairs (v128.load16_lane 2
        (i32.add (i32.load offset=8 (global.get $scratch)) (local.get $offset)) (local.get $pairs)))
      (local.set $pairs (v128.load16_lane 3
        (i32.add (i32.load offset=12 (global.get $scratch)) (local.get $offset)) (local.get $pairs)))
      (local.set $pairs (v128.load16_lane 4
        (i32.add (i32.load offset=16 (global.get $scratch)) (local.get $offset)) (local.get $pairs)))
      (local.set $pairs (v128.load16_lane 5
        (i32.add (i32.load offset=20 (global.get $scratch)) (local.get $offset)) (local.get $pairs)))
      (local.set $pairs (v128.load16_lane 6
        (i32.add (i32.load offset=24 (global.get $scratch)) (local.get $offset)) (local.get $pairs)))
      (local.set $pairs (v128.load16_lane 7
        (i32.add (i32.load offset=28 (global.get $scratch)) (local.get $offset)) (local.get $pairs)))
      (if (i32.eq (local.get $offset) (global.get $checksumAt))
        (then (local.set $stored (local.get $pairs)))
        (else
          (local.set $sums (i16x8.add
            (v128.or
              (i16x8.shl (local.get $sums) (i32.const 15)) (i16x8.shr_u (local.get $sums) (i32.const 1)))
            (v128.and (local.get $pairs) (i16x8.splat (i32.const 0xff)))))
          (local.set $sums (i16x8.add
            (v128.or
              (i16x8.shl (local.get $sums) (i32.const 15)) (i16x8.shr_u (local.get $sums) (i32.const 1)))
            (i16x8.shr_u (local.get $pairs) (i32.const 8))))))
      (br_if $twoBytes
        (i32.lt_u (local.tee $offset (i32.add (local.get $offset) (i32.const 2))) (global.get $setBytes))))
    (i16x8.all_true (i16x8.eq (local.get $sums) (local.get $stored)))))
