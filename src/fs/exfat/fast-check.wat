;; The short cut through an exFAT folder: it passes only files whose set is a file slot, a stream
;; and one slot of name. Names that end in "At" are offsets within a set. fast-check.ts supplies them.
(module
  (import "host" "memory" (memory 1))
  (import "host" "addFile" (func $addFile (param i32 i32 f64 i32) (result i32)))
  (import "host" "forbidden" (global $forbidden i32))
  (import "host" "forbiddenEnd" (global $forbiddenEnd i32))
  (import "host" "capitals" (global $capitals i32))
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
  (import "host" "afterChecksumAt" (global $afterChecksumAt i32))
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

  (func (export "fastCheck") (param $at i32) (param $end i32) (result i32)
    (local $type i32)
    (block $unusual (loop $slots
      (if (i32.ge_u (local.get $at) (local.get $end)) (then (return (i32.const 1))))
      (local.set $type (i32.load8_u (local.get $at)))
      (br_if $unusual (i32.eq (local.get $type) (global.get $endMark)))
      (if (i32.eqz (i32.and (local.get $type) (global.get $inUse))) (then
        (local.set $at (i32.add (local.get $at) (global.get $slotBytes)))
        (br $slots)))
      (br_if $unusual (i32.gt_u (i32.add (local.get $at) (global.get $setBytes)) (local.get $end)))
      (br_if $unusual (i32.eqz (call $isPlainSet (local.get $at))))
      (br_if $unusual (i32.eqz (call $addIfWellNamed (local.get $at))))
      (local.set $at (i32.add (local.get $at) (global.get $setBytes)))
      (br $slots)))
    (i32.const 0))

  (func $isPlainSet (param $set i32) (result i32)
    (local $flags i32) (local $size i64) (local $sum i32)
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
      (br_if $unusual
        (i64.ne (local.get $size) (i64.load (i32.add (local.get $set) (global.get $validSizeAt)))))

      (local.set $sum (call $checksum
        (i32.const 0) (local.get $set) (i32.add (local.get $set) (global.get $checksumAt))))
      (local.set $sum (call $checksum
        (local.get $sum)
        (i32.add (local.get $set) (global.get $afterChecksumAt))
        (i32.add (local.get $set) (global.get $setBytes))))
      (return
        (i32.eq (local.get $sum) (i32.load16_u (i32.add (local.get $set) (global.get $checksumAt))))))
    (i32.const 0))

  (func $addIfWellNamed (param $set i32) (result i32)
    (local $length i32) (local $at i32) (local $letter i32) (local $capitalAt i32)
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
        (local.set $capitalAt
          (i32.add (global.get $capitals) (i32.shl (local.get $letter) (i32.const 1))))
        (local.set $nameHash (call $checksum
          (local.get $nameHash) (local.get $capitalAt) (i32.add (local.get $capitalAt) (i32.const 2))))
        ;; The format's own hash is the same for too many of a camera's names to find repeats by.
        (local.set $hash (i32.mul
          (i32.xor (local.get $hash) (i32.load16_u (local.get $capitalAt)))
          (global.get $hashFactor)))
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
          (global.get $contiguousFlags)))))
    (i32.const 0))

  ;; exFAT's 16-bit sum, carried on over one byte or more.
  (func $checksum (param $sum i32) (param $at i32) (param $end i32) (result i32)
    (loop $bytes
      (local.set $sum (i32.and
        (i32.add
          (i32.or (i32.shl (local.get $sum) (i32.const 15)) (i32.shr_u (local.get $sum) (i32.const 1)))
          (i32.load8_u (local.get $at)))
        (i32.const 0xffff)))
      (br_if $bytes
        (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 1))) (local.get $end))))
    (local.get $sum)))
