;; Gives sound files their clusters. bulk-claim.ts says what it promises, and link-table.ts how a
;; table is stored. An audit is over before JavaScript that does this would have been compiled.
(module
  (import "host" "memory" (memory 1))
  (import "host" "used" (global $used i32))
  (import "host" "sequential" (global $sequential i32))
  (import "host" "owned" (global $owned i32))
  (import "host" "ranks" (global $ranks i32))
  (import "host" "jumps" (global $jumps i32))
  (import "host" "rankShift" (global $rankShift i32))
  (import "host" "tableEnd" (global $tableEnd i32))
  (import "host" "lowestEnd" (global $lowestEnd i32))
  (import "host" "clusterBytes" (global $clusterBytes f64))
  (import "host" "rowBytes" (global $rowBytes i32))
  (import "host" "rowSize" (global $rowSize i32))
  (import "host" "rowFirst" (global $rowFirst i32))
  (import "host" "rowContiguous" (global $rowContiguous i32))

  (global $firstCluster i32 (i32.const 2))
  ;; How many of its clusters `flipFile` did not come to.
  (global $unflipped (mut i32) (i32.const 0))

  (func (export "claimRows") (param $row i32) (param $stop i32) (result i32)
    (block $done (loop $file
      (br_if $done (i32.ge_u (local.get $row) (local.get $stop)))
      (br_if $done (i32.eqz (call $claimFile
        (i32.load (i32.add (local.get $row) (global.get $rowFirst)))
        (f64.load (i32.add (local.get $row) (global.get $rowSize)))
        (i32.load8_u (i32.add (local.get $row) (global.get $rowContiguous))))))
      (local.set $row (i32.add (local.get $row) (global.get $rowBytes)))
      (br $file)))
    (local.get $row))

  (func $claimFile (param $first i32) (param $size f64) (param $contiguous i32) (result i32)
    (local $clusters i32)
    (local.set $clusters
      (i32.trunc_sat_f64_u (f64.ceil (f64.div (local.get $size) (global.get $clusterBytes)))))
    (if (i32.eqz (local.get $clusters)) (then (return (i32.eqz (local.get $first)))))
    (if (i32.lt_u (local.get $first) (global.get $firstCluster)) (then (return (i32.const 0))))
    (if (i32.ge_u (local.get $first) (global.get $tableEnd)) (then (return (i32.const 0))))
    (if (i32.gt_u
          (select (local.get $clusters) (i32.const 0) (local.get $contiguous))
          (i32.sub (global.get $tableEnd) (local.get $first)))
      (then (return (i32.const 0))))
    (if (call $flipFile (local.get $first) (local.get $clusters) (local.get $contiguous) (i64.const -1))
      (then (return (i32.const 1))))
    ;; Going the same way again takes the marks back.
    (drop (call $flipFile
      (local.get $first)
      (i32.sub (local.get $clusters) (global.get $unflipped))
      (local.get $contiguous)
      (i64.const 0)))
    (i32.const 0))

  ;; Flips a file's bits in `owned`, a run or a 64-bit word at a time, and says whether the file ends
  ;; properly after `left` clusters. With a `guard` of all ones, it stops before a bit that is set,
  ;; so a chain that loops runs into itself.
  (func $flipFile
    (param $start i32) (param $left i32) (param $contiguous i32) (param $guard i64) (result i32)
    (local $byte i32) (local $shift i64) (local $inWord i32) (local $run i32) (local $count i32)
    (local $bits i64) (local $held i64)
    (block $unsound (loop $piece
      (br_if $unsound (i32.eqz (local.get $left)))
      (local.set $byte (i32.shl (i32.shr_u (local.get $start) (i32.const 6)) (i32.const 3)))
      (local.set $shift (i64.extend_i32_u (i32.and (local.get $start) (i32.const 63))))
      (local.set $inWord (i32.sub (i32.const 64) (i32.wrap_i64 (local.get $shift))))
      ;; The length of the run from here, which is exact if it ends within the word.
      (local.set $run (select
        (local.get $left)
        (i32.add (i32.const 1) (i32.wrap_i64 (i64.ctz (i64.xor (i64.const -1) (i64.shr_u
          (i64.load (i32.add (global.get $sequential) (local.get $byte)))
          (local.get $shift))))))
        (local.get $contiguous)))
      (local.set $count
        (select (local.get $run) (local.get $inWord) (i32.le_u (local.get $run) (local.get $inWord))))
      (br_if $unsound (i32.gt_u (local.get $count) (local.get $left)))

      (local.set $bits (i64.shl
        (i64.shr_u (i64.const -1) (i64.extend_i32_u (i32.sub (i32.const 64) (local.get $count))))
        (local.get $shift)))
      (local.set $byte (i32.add (global.get $owned) (local.get $byte)))
      (local.set $held (i64.load (local.get $byte)))
      (br_if $unsound
        (i64.ne (i64.and (i64.and (local.get $held) (local.get $guard)) (local.get $bits)) (i64.const 0)))
      (i64.store (local.get $byte) (i64.xor (local.get $held) (local.get $bits)))
      (local.set $left (i32.sub (local.get $left) (local.get $count)))
      (local.set $start (i32.add (local.get $start) (local.get $count)))
      (br_if $piece (i32.gt_u (local.get $run) (local.get $inWord)))
      (if (local.get $contiguous) (then (return (i32.const 1))))

      (local.set $start (call $jumpAt (i32.sub (local.get $start) (i32.const 1))))
      (br_if $piece (i32.and
        (i32.ge_u (local.get $start) (global.get $firstCluster))
        (i32.lt_u (local.get $start) (global.get $tableEnd))))
      (br_if $unsound (local.get $left))
      (br_if $unsound (i32.lt_u (local.get $start) (global.get $lowestEnd)))
      (return (i32.const 1))))
    (global.set $unflipped (local.get $left))
    (i32.const 0))

  ;; The entry of a cluster that does not link to the next: 0 if it is free. It calls nothing, since
  ;; V8 does not inline WebAssembly and a fragmented card comes here a million times.
  (func $jumpAt (param $cluster i32) (result i32)
    (local $word i32) (local $group i32) (local $bits i32) (local $rank i32) (local $groupStart i32)
    ;; Where in a bitmap the 32-bit word with the cluster's bit starts.
    (local.set $word (i32.shl (i32.shr_u (local.get $cluster) (i32.const 5)) (i32.const 2)))
    ;; The cluster's own bit goes to the top, with those of the clusters before it below.
    (local.set $bits (i32.shl
      (i32.xor
        (i32.load (i32.add (global.get $used) (local.get $word)))
        (i32.load (i32.add (global.get $sequential) (local.get $word))))
      (i32.xor (local.get $cluster) (i32.const 31))))
    (if (i32.ge_s (local.get $bits) (i32.const 0)) (then (return (i32.const 0))))
    (local.set $group
      (i32.and (i32.shr_u (local.get $word) (global.get $rankShift)) (i32.const -4)))
    (local.set $rank (i32.add
      (i32.load (i32.add (global.get $ranks) (local.get $group)))
      (i32.sub (i32.popcnt (local.get $bits)) (i32.const 1))))
    (local.set $groupStart (i32.shl (local.get $group) (global.get $rankShift)))
    (block $done (loop $earlier
      (br_if $done (i32.eq (local.get $word) (local.get $groupStart)))
      (local.set $word (i32.sub (local.get $word) (i32.const 4)))
      (local.set $rank (i32.add (local.get $rank) (i32.popcnt (i32.xor
        (i32.load (i32.add (global.get $used) (local.get $word)))
        (i32.load (i32.add (global.get $sequential) (local.get $word)))))))
      (br $earlier)))
    (i32.load (i32.add (global.get $jumps) (i32.shl (local.get $rank) (i32.const 2))))))
