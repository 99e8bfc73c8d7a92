constants: {a: 2, b: "a > 1 ? hypot(a, 3) : -pi"}
boundaries:
  left: &wall {type: wall, temperature: "min(x, y)^2 + erf(b)"}
  right: {<<: [*wall], velocity: [max(x, y), 0]}
  top: {}
scan_key: degree
scan: {values: [2, 3]}
snes: {monitor: ~}
restart: auto
