-- Whether the pose changes with grade at all, in any of its six components, clustered by subject
-- Parameters: table pose t cluster where draws seed
WITH {{template "data" .}},
result AS MATERIALIZED (
  SELECT count(*) AS n, {{template "units" .}} AS clusters,
    biinv_geodesic_fit(pose, t) AS fit,
    biinv_trend_test(pose, t{{template "cluster" .}}, {{template "resampling" .}}) AS test
  FROM data
)
SELECT n, clusters, fit ->> 'converged' AS converged, fit ->> 'r2' AS r2, fit ->> 'r2_adjusted' AS r2_adjusted,
  test ->> 'p' AS p, test ->> 'method' AS method,
  coalesce(fit ->> 'warning', test ->> 'warning') AS warning
FROM result
