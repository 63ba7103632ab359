;; Looks for the marker that ends a JPEG's scan. scan-end.ts has the same loop in plain JavaScript.
(module
  (import "host" "memory" (memory 1))
  (import "host" "prefix" (global $prefix i32))
  (import "host" "firstRestart" (global $firstRestart i32))
  (import "host" "lastRestart" (global $lastRestart i32))

  ;; The address of the first such marker, or one at or past $end if none starts before that. It
  ;; reads up to a vector past $end.
  (func (export "find") (param $end i32) (result i32)
    (local $at i32) (local $found i32) (local $next v128)
    (local $prefixes v128) (local $firstRestarts v128) (local $lastRestarts v128) (local $zeros v128)
    (local.set $prefixes (i8x16.splat (global.get $prefix)))
    (local.set $firstRestarts (i8x16.splat (global.get $firstRestart)))
    (local.set $lastRestarts (i8x16.splat (global.get $lastRestart)))
    (block $done (loop $vector
      (br_if $done (i32.ge_u (local.get $at) (local.get $end)))
      (local.set $next (v128.load offset=1 (local.get $at)))
      (local.set $found (i8x16.bitmask (v128.andnot
        (i8x16.eq (v128.load (local.get $at)) (local.get $prefixes))
        (v128.or
          (v128.or
            (i8x16.eq (local.get $next) (local.get $zeros))
            (i8x16.eq (local.get $next) (local.get $prefixes)))
          (v128.and
            (i8x16.ge_u (local.get $next) (local.get $firstRestarts))
            (i8x16.le_u (local.get $next) (local.get $lastRestarts)))))))
      (if (local.get $found) (then (return (i32.add (local.get $at) (i32.ctz (local.get $found))))))
      (local.set $at (i32.add (local.get $at) (i32.const 16)))
      (br $vector)))
    (local.get $at)))
