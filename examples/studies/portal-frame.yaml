# kingpost study examples/studies/portal-frame.yaml -o rows.csv
model: ../models/portal-frame.json
vary:
  grid:
    span: {from: 4, to: 12, count: 41}
    height: [3, 4, 5]
outputs:
  sway: {pointer: /cases/wind/displacements/B/ux, at_most: =height/1000}
  base moment: {pointer: /cases/uls/reactions/*/mz, reduce: max_abs}
objective: {minimize: base moment}
