-- A trend that may bend: at each grade, a geodesic fitted mostly to the grades near it
-- Parameters: table pose t where kernel bandwidth steps
WITH {{template "data" .}},
{{template "grid" .}},
local AS MATERIALIZED (
  SELECT grid.t, geodesic_at(
    biinv_geodesic_fit(pose, data.t, kernel_weight({{.kernel}}, data.t - grid.t, {{.bandwidth}})), grid.t) AS pose
  FROM grid, data GROUP BY grid.t
)
SELECT t AS {{.t_name}}, se3_translation_norm(pose) AS distance{{.unit}}, pose
FROM local
ORDER BY t
