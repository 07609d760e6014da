-- How many knees there are, and how many have what a trend needs
-- Parameters: table pose t cluster where
WITH everything AS (
  SELECT {{template "columns" .}}, {{.pose}} <> '' AND {{.t}} <> '' AS usable
  FROM {{.table}}{{with .where}} WHERE {{.}}{{end}}
)
SELECT count(*) AS total,
  count(*) FILTER (WHERE pose <> '') AS with_pose,
  count(*) FILTER (WHERE usable) AS n,
  {{template "units" .}} FILTER (WHERE usable) AS clusters,
  count(DISTINCT t) FILTER (WHERE usable) AS levels,
  min(t) FILTER (WHERE usable) AS t0,
  max(t) FILTER (WHERE usable) AS t1
FROM everything
