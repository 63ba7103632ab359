;; The bulk loops, in WebAssembly SIMD. kernel.ts says what each one does; scalar-kernel.ts is the same in
;; plain JavaScript. Arguments are byte addresses in the imported memory.
(module
  (import "host" "memory" (memory 1))

  ;; The host keeps 16 shuffles at address 0: number n moves the lanes named by n's bits to the front.

  (func (export "classify")
    (param $entries i32) (param $count i32) (param $firstCluster i32) (param $entryMask i32)
    (param $used i32) (param $sequential i32) (param $jumps i32) (result i32)
    (local $end i32) (local $out i32) (local $freeBits i32) (local $nextBits i32)
    (local $jumpBits i32) (local $lanes i32)
    (local $mask v128) (local $next v128) (local $zero v128) (local $four v128)
    (local $eight v128) (local $sixteen v128) (local $elsewhere v128)
    (local $a v128) (local $b v128) (local $c v128) (local $d v128)
    (local $nextB v128) (local $nextC v128) (local $nextD v128)

    (local.set $end (i32.add (local.get $entries) (i32.shl (local.get $count) (i32.const 2))))
    (local.set $out (local.get $jumps))
    (local.set $mask (i32x4.splat (local.get $entryMask)))
    (local.set $four (i32x4.splat (i32.const 4)))
    (local.set $eight (i32x4.splat (i32.const 8)))
    (local.set $sixteen (i32x4.splat (i32.const 16)))
    (local.set $next
      (i32x4.add (i32x4.splat (local.get $firstCluster)) (v128.const i32x4 1 2 3 4)))

    ;; Sixteen entries a turn: their comparisons narrow to one vector, and that to 16 bits.
    (block $done (loop $turn
      (br_if $done (i32.ge_u (local.get $entries) (local.get $end)))
      (local.set $a (v128.and (v128.load (local.get $entries)) (local.get $mask)))
      (local.set $b (v128.and (v128.load offset=16 (local.get $entries)) (local.get $mask)))
      (local.set $c (v128.and (v128.load offset=32 (local.get $entries)) (local.get $mask)))
      (local.set $d (v128.and (v128.load offset=48 (local.get $entries)) (local.get $mask)))
      (local.set $nextB (i32x4.add (local.get $next) (local.get $four)))
      (local.set $nextC (i32x4.add (local.get $next) (local.get $eight)))
      (local.set $nextD (i32x4.add (local.get $nextB) (local.get $eight)))

      (block $sorted
        ;; Within a photo every entry links to the next, and there is nothing to sort.
        (local.set $elsewhere (v128.or
          (v128.or
            (v128.xor (local.get $a) (local.get $next)) (v128.xor (local.get $b) (local.get $nextB)))
          (v128.or
            (v128.xor (local.get $c) (local.get $nextC)) (v128.xor (local.get $d) (local.get $nextD)))))
        (if (i32.eqz (v128.any_true (local.get $elsewhere))) (then
          (i32.store16 (local.get $used) (i32.const 0xffff))
          (i32.store16 (local.get $sequential) (i32.const 0xffff))
          (br $sorted)))

        (local.set $freeBits (i8x16.bitmask (i8x16.narrow_i16x8_s
          (i16x8.narrow_i32x4_s
            (i32x4.eq (local.get $a) (local.get $zero)) (i32x4.eq (local.get $b) (local.get $zero)))
          (i16x8.narrow_i32x4_s
            (i32x4.eq (local.get $c) (local.get $zero)) (i32x4.eq (local.get $d) (local.get $zero))))))
        (local.set $nextBits (i8x16.bitmask (i8x16.narrow_i16x8_s
          (i16x8.narrow_i32x4_s
            (i32x4.eq (local.get $a) (local.get $next)) (i32x4.eq (local.get $b) (local.get $nextB)))
          (i16x8.narrow_i32x4_s
            (i32x4.eq (local.get $c) (local.get $nextC)) (i32x4.eq (local.get $d) (local.get $nextD))))))
        (i32.store16 (local.get $used) (i32.xor (local.get $freeBits) (i32.const 0xffff)))
        (i32.store16 (local.get $sequential) (local.get $nextBits))

        ;; Pack the other entries together without a branch for each, which random tables would miss.
        (local.set $jumpBits
          (i32.xor (i32.or (local.get $freeBits) (local.get $nextBits)) (i32.const 0xffff)))
        (if (local.get $jumpBits) (then
          (local.set $lanes (i32.and (i32.shl (local.get $jumpBits) (i32.const 4)) (i32.const 0xf0)))
          (v128.store (local.get $out) (i8x16.swizzle (local.get $a) (v128.load (local.get $lanes))))
          (local.set $out
            (i32.add (local.get $out) (i32.shl (i32.popcnt (local.get $lanes)) (i32.const 2))))

          (local.set $lanes (i32.and (local.get $jumpBits) (i32.const 0xf0)))
          (v128.store (local.get $out) (i8x16.swizzle (local.get $b) (v128.load (local.get $lanes))))
          (local.set $out
            (i32.add (local.get $out) (i32.shl (i32.popcnt (local.get $lanes)) (i32.const 2))))

          (local.set $lanes (i32.and (i32.shr_u (local.get $jumpBits) (i32.const 4)) (i32.const 0xf0)))
          (v128.store (local.get $out) (i8x16.swizzle (local.get $c) (v128.load (local.get $lanes))))
          (local.set $out
            (i32.add (local.get $out) (i32.shl (i32.popcnt (local.get $lanes)) (i32.const 2))))

          (local.set $lanes (i32.and (i32.shr_u (local.get $jumpBits) (i32.const 8)) (i32.const 0xf0)))
          (v128.store (local.get $out) (i8x16.swizzle (local.get $d) (v128.load (local.get $lanes))))
          (local.set $out
            (i32.add (local.get $out) (i32.shl (i32.popcnt (local.get $lanes)) (i32.const 2)))))))

      (local.set $next (i32x4.add (local.get $next) (local.get $sixteen)))
      (local.set $entries (i32.add (local.get $entries) (i32.const 64)))
      (local.set $used (i32.add (local.get $used) (i32.const 2)))
      (local.set $sequential (i32.add (local.get $sequential) (i32.const 2)))
      (br $turn)))

    (i32.shr_u (i32.sub (local.get $out) (local.get $jumps)) (i32.const 2)))

  (func (export "countRanks")
    (param $used i32) (param $sequential i32) (param $total i32) (param $shift i32)
    (param $ranks i32)
    (local $rank i32) (local $groupEnd i32)
    (block $done (loop $group
      (br_if $done (i32.ge_u (local.get $rank) (local.get $total)))
      (i32.store (local.get $ranks) (local.get $rank))
      (local.set $ranks (i32.add (local.get $ranks) (i32.const 4)))
      (local.set $groupEnd (i32.add (local.get $used) (i32.shl (i32.const 4) (local.get $shift))))
      (loop $word
        (local.set $rank (i32.add (local.get $rank)
          (i32.popcnt (i32.xor (i32.load (local.get $used)) (i32.load (local.get $sequential))))))
        (local.set $used (i32.add (local.get $used) (i32.const 4)))
        (local.set $sequential (i32.add (local.get $sequential) (i32.const 4)))
        (br_if $word (i32.lt_u (local.get $used) (local.get $groupEnd))))
      (br $group))))

  (func (export "lengthWithoutZeros") (param $at i32) (param $bytes i32) (result i32)
    (local $line i32)
    (block $done (loop $back
      (br_if $done (i32.eqz (local.get $bytes)))
      (local.set $line (i32.sub (i32.add (local.get $at) (local.get $bytes)) (i32.const 64)))
      (br_if $done (v128.any_true (v128.or
        (v128.or (v128.load (local.get $line)) (v128.load offset=16 (local.get $line)))
        (v128.or (v128.load offset=32 (local.get $line)) (v128.load offset=48 (local.get $line))))))
      (local.set $bytes (i32.sub (local.get $bytes) (i32.const 64)))
      (br $back)))
    (local.get $bytes))

  (func (export "firstDifference")
    (param $a i32) (param $b i32) (param $bytes i32) (result i32)
    (local $at i32) (local $left i32) (local $right i32)
    (block $done (loop $line
      (br_if $done (i32.ge_u (local.get $at) (local.get $bytes)))
      (local.set $left (i32.add (local.get $a) (local.get $at)))
      (local.set $right (i32.add (local.get $b) (local.get $at)))
      (br_if $done (v128.any_true (v128.or
        (v128.or
          (v128.xor (v128.load (local.get $left)) (v128.load (local.get $right)))
          (v128.xor (v128.load offset=16 (local.get $left)) (v128.load offset=16 (local.get $right))))
        (v128.or
          (v128.xor (v128.load offset=32 (local.get $left)) (v128.load offset=32 (local.get $right)))
          (v128.xor (v128.load offset=48 (local.get $left)) (v128.load offset=48 (local.get $right)))))))
      (local.set $at (i32.add (local.get $at) (i32.const 64)))
      (br $line)))
    (local.get $at))

  (func (export "subtract")
    (param $a i32) (param $b i32) (param $bytes i32)
    (local $end i32)
    (local.set $end (i32.add (local.get $a) (local.get $bytes)))
    (block $done (loop $vector
      (br_if $done (i32.ge_u (local.get $a) (local.get $end)))
      (v128.store (local.get $a) (v128.andnot (v128.load (local.get $a)) (v128.load (local.get $b))))
      (local.set $a (i32.add (local.get $a) (i32.const 16)))
      (local.set $b (i32.add (local.get $b) (i32.const 16)))
      (br $vector))))

  (func (export "countBits")
    (param $at i32) (param $bytes i32) (result i32)
    (local $end i32) (local $sums v128)
    (local.set $end (i32.add (local.get $at) (local.get $bytes)))
    (block $done (loop $vector
      (br_if $done (i32.ge_u (local.get $at) (local.get $end)))
      (local.set $sums (i32x4.add (local.get $sums)
        (i32x4.extadd_pairwise_i16x8_u
          (i16x8.extadd_pairwise_i8x16_u (i8x16.popcnt (v128.load (local.get $at)))))))
      (local.set $at (i32.add (local.get $at) (i32.const 16)))
      (br $vector)))
    (i32.add
      (i32.add (i32x4.extract_lane 0 (local.get $sums)) (i32x4.extract_lane 1 (local.get $sums)))
      (i32.add (i32x4.extract_lane 2 (local.get $sums)) (i32x4.extract_lane 3 (local.get $sums))))))
