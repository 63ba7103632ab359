;; What the formats' fast checks share: the list of a folder's files, how their names end, and the test
;; for a repeated name.
(module
  (import "host" "memory" (memory 1))
  (import "host" "rows" (global $rows i32))
  (import "host" "rowBytes" (global $rowBytes i32))
  (import "host" "rowSize" (global $rowSize i32))
  (import "host" "rowFirst" (global $rowFirst i32))
  (import "host" "rowContiguous" (global $rowContiguous i32))
  (import "host" "hashes" (global $hashes i32))

  (global $nextRow (mut i32) (i32.const 0))
  (global $endings (mut i32) (i32.const 0))
  ;; Keeps an offset within the hash table, and on a word.
  (global $hashMask (mut i32) (i32.const 0))

  ;; `hashBytes` is a power of two, with a word for each file and more to spare.
  (func (export "startFolder") (param $hashBytes i32)
    (memory.fill (global.get $hashes) (i32.const 0) (local.get $hashBytes))
    (global.set $hashMask (i32.sub (local.get $hashBytes) (i32.const 4)))
    (global.set $endings (i32.const 0))
    (global.set $nextRow (global.get $rows)))

  (func (export "endings") (result i32)
    (global.get $endings))

  (func (export "endOfRows") (result i32)
    (global.get $nextRow))

  ;; Fails if an earlier name had the same hash. The long way then compares the names themselves.
  (func (export "addFile")
    (param $hash i32) (param $first i32) (param $size f64) (param $contiguous i32) (param $lastLetter i32)
    (result i32)
    (local $probe i32) (local $at i32) (local $held i32)
    ;; An empty place holds 0, so no hash may be that.
    (local.set $hash (i32.or (local.get $hash) (i32.const 1)))
    (local.set $probe (i32.xor (local.get $hash) (i32.shr_u (local.get $hash) (i32.const 16))))
    (loop $taken
      (local.set $at
        (i32.add (global.get $hashes) (i32.and (local.get $probe) (global.get $hashMask))))
      (local.set $held (i32.load (local.get $at)))
      (if (i32.eq (local.get $held) (local.get $hash)) (then (return (i32.const 0))))
      (local.set $probe (i32.add (local.get $probe) (i32.const 4)))
      (br_if $taken (local.get $held)))
    (i32.store (local.get $at) (local.get $hash))

    ;; As `endingOf` in extension-tag.ts. An empty file sets every bit.
    (global.set $endings (i32.or (global.get $endings) (select
      (i32.const -1)
      (i32.shl (i32.const 1) (local.get $lastLetter))
      (f64.eq (local.get $size) (f64.const 0)))))
    (f64.store (i32.add (global.get $nextRow) (global.get $rowSize)) (local.get $size))
    (i32.store (i32.add (global.get $nextRow) (global.get $rowFirst)) (local.get $first))
    (i32.store8 (i32.add (global.get $nextRow) (global.get $rowContiguous)) (local.get $contiguous))
    (global.set $nextRow (i32.add (global.get $nextRow) (global.get $rowBytes)))
    (i32.const 1)))
