-- A trajectory smoothed by a geodesic through each pose's neighbors in time
-- Parameters: table=poses pose t=t where neighbors
WITH {{template "data" .}}
SELECT t AS {{.t_name}}, pose,
  geodesic_at(biinv_geodesic_fit(pose, t) OVER nearby, t) AS smoothed
FROM data
WINDOW nearby AS (ORDER BY t ROWS BETWEEN {{.neighbors}} PRECEDING AND {{.neighbors}} FOLLOWING)
ORDER BY t
