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
    (if (i32.eqz (call $isCluster (local.get $first))) (then (return (i32.const 0))))
    (if (i32.eqz (local.get $contiguous))
      (then (return (call $claimChain (local.get $first) (local.get $clusters)))))
    (if (i32.gt_u (local.get $clusters) (i32.sub (global.get $tableEnd) (local.get $first)))
      (then (return (i32.const 0))))
    (call $claimRun (local.get $first) (i32.add (local.get $first) (local.get $clusters))))

  ;; It marks each run as it goes, so a chain that loops runs into itself.
  (func $claimChain (param $first i32) (param $left i32) (result i32)
    (local $start i32) (local $end i32) (local $runs i32)
    (local.set $start (local.get $first))
    (block $unsound (loop $run
      (local.set $end (call $endOfRun (local.get $start)))
      (br_if $unsound (i32.gt_u (i32.sub (local.get $end) (local.get $start)) (local.get $left)))
      (br_if $unsound (i32.eqz (call $claimRun (local.get $start) (local.get $end))))
      (local.set $runs (i32.add (local.get $runs) (i32.const 1)))
      (local.set $left (i32.sub (local.get $left) (i32.sub (local.get $end) (local.get $start))))
      (local.set $start (call $jumpAt (i32.sub (local.get $end) (i32.const 1))))
      (br_if $run (call $isCluster (local.get $start)))
      (br_if $unsound (local.get $left))
      (br_if $unsound (i32.lt_u (local.get $start) (global.get $lowestEnd)))
      (return (i32.const 1))))
    (call $release (local.get $first) (local.get $runs))
    (i32.const 0))

  ;; Takes back the marks on the first runs of a chain.
  (func $release (param $start i32) (param $runs i32)
    (local $end i32)
    (block $done (loop $run
      (br_if $done (i32.eqz (local.get $runs)))
      (local.set $end (call $endOfRun (local.get $start)))
      (call $flipOwned (local.get $start) (local.get $end))
      (local.set $start (call $jumpAt (i32.sub (local.get $end) (i32.const 1))))
      (local.set $runs (i32.sub (local.get $runs) (i32.const 1)))
      (br $run))))

  ;; Flipping leaves a clear bit wherever one was set already.
  (func $claimRun (param $start i32) (param $end i32) (result i32)
    (call $flipOwned (local.get $start) (local.get $end))
    (if (i32.ge_u
          (call $nextClear (global.get $owned) (local.get $start) (local.get $end))
          (local.get $end))
      (then (return (i32.const 1))))
    (call $flipOwned (local.get $start) (local.get $end))
    (i32.const 0))

  (func $isCluster (param $value i32) (result i32)
    (i32.and
      (i32.ge_u (local.get $value) (global.get $firstCluster))
      (i32.lt_u (local.get $value) (global.get $tableEnd))))

  ;; One more than the last cluster that `start` leads to by links to the next.
  (func $endOfRun (param $start i32) (result i32)
    (i32.add
      (call $nextClear (global.get $sequential) (local.get $start) (global.get $tableEnd))
      (i32.const 1)))

  ;; The first clear bit from `start` on. It is `end` or more if there is none before that.
  (func $nextClear (param $bitmap i32) (param $start i32) (param $end i32) (result i32)
    (local $base i32) (local $at i32) (local $clear i32)
    (local.set $base (i32.and (local.get $start) (i32.const -32)))
    (local.set $at (i32.add (local.get $bitmap) (i32.shr_u (local.get $base) (i32.const 3))))
    (local.set $clear (i32.and
      (i32.xor (i32.load (local.get $at)) (i32.const -1))
      (i32.shl (i32.const -1) (local.get $start))))
    (block $found (loop $word
      (br_if $found (local.get $clear))
      (local.set $base (i32.add (local.get $base) (i32.const 32)))
      (br_if $found (i32.ge_u (local.get $base) (local.get $end)))
      (local.set $at (i32.add (local.get $at) (i32.const 4)))
      (local.set $clear (i32.xor (i32.load (local.get $at)) (i32.const -1)))
      (br $word)))
    (i32.add (local.get $base) (i32.ctz (local.get $clear))))

  (func $flipOwned (param $start i32) (param $end i32)
    (local $at i32) (local $last i32) (local $mask i32)
    (local.set $at (i32.add (global.get $owned) (call $wordOffset (local.get $start))))
    (local.set $last
      (i32.add (global.get $owned) (call $wordOffset (i32.sub (local.get $end) (i32.const 1)))))
    (local.set $mask (i32.shl (i32.const -1) (local.get $start)))
    (block $done (loop $word
      (br_if $done (i32.eq (local.get $at) (local.get $last)))
      (i32.store (local.get $at) (i32.xor (i32.load (local.get $at)) (local.get $mask)))
      (local.set $mask (i32.const -1))
      (local.set $at (i32.add (local.get $at) (i32.const 4)))
      (br $word)))
    (local.set $mask (i32.and (local.get $mask)
      (i32.shr_u (i32.const -1) (i32.sub (i32.const 0) (local.get $end)))))
    (i32.store (local.get $at) (i32.xor (i32.load (local.get $at)) (local.get $mask))))

  ;; The entry of a cluster that does not link to the next: 0 if it is free.
  (func $jumpAt (param $cluster i32) (result i32)
    (local $word i32) (local $before i32) (local $group i32) (local $bits i32) (local $rank i32)
    (local.set $word (call $wordOffset (local.get $cluster)))
    ;; The cluster's own bit goes to the top, with those of the clusters before it below.
    (local.set $bits
      (i32.shl (call $jumpBits (local.get $word)) (i32.xor (local.get $cluster) (i32.const 31))))
    (if (i32.ge_s (local.get $bits) (i32.const 0)) (then (return (i32.const 0))))
    (local.set $group
      (i32.and (i32.shr_u (local.get $word) (global.get $rankShift)) (i32.const -4)))
    (local.set $rank (i32.add
      (i32.load (i32.add (global.get $ranks) (local.get $group)))
      (i32.sub (i32.popcnt (local.get $bits)) (i32.const 1))))
    (local.set $before (i32.shl (local.get $group) (global.get $rankShift)))
    (block $done (loop $earlier
      (br_if $done (i32.eq (local.get $before) (local.get $word)))
      (local.set $rank (i32.add (local.get $rank) (i32.popcnt (call $jumpBits (local.get $before)))))
      (local.set $before (i32.add (local.get $before) (i32.const 4)))
      (br $earlier)))
    (i32.load (i32.add (global.get $jumps) (i32.shl (local.get $rank) (i32.const 2)))))

  (func $jumpBits (param $offset i32) (result i32)
    (i32.xor
      (i32.load (i32.add (global.get $used) (local.get $offset)))
      (i32.load (i32.add (global.get $sequential) (local.get $offset)))))

  ;; Where in a bitmap the 32-bit word with a cluster's bit starts.
  (func $wordOffset (param $cluster i32) (result i32)
    (i32.shl (i32.shr_u (local.get $cluster) (i32.const 5)) (i32.const 2))))
