-- The effect of grade and of each covariate, with the others held at their means
-- Parameters: table pose t cluster where covariates draws seed
WITH data AS MATERIALIZED (
  SELECT {{template "columns" .}},
    json_object({{.t_text}}, {{.t}}, {{.covariates}}) AS covariates
  {{template "usable" .}}
),
result AS MATERIALIZED (
  SELECT biinv_regress(pose, covariates{{template "cluster" .}}, {{template "resampling" .}}) AS model FROM data
),
steps AS (
  SELECT key AS name, (max(value + 0) - min(value + 0)) / 10.0 AS step
  FROM data, json_each(covariates) WHERE value <> '' GROUP BY key
),
-- A small step below and above the mean of one covariate, so that nothing is extrapolated.
probes AS (
  SELECT effect.key AS covariate, effect.value ->> 'p' AS p, model, step,
    (SELECT json_group_object(key, value - step * (key = effect.key)) FROM json_each(model, '$.means')) AS below,
    (SELECT json_group_object(key, value + step * (key = effect.key)) FROM json_each(model, '$.means')) AS above
  FROM result LEFT JOIN json_each(model, '$.effects') AS effect LEFT JOIN steps ON name = effect.key
)
SELECT covariate, model ->> 'n' AS n,
  (se3_translation_norm(biinv_predict(model, above)) - se3_translation_norm(biinv_predict(model, below))) / (2 * step) AS slope{{.unit}},
  degrees(se3_angle(se3_between(biinv_predict(model, below), biinv_predict(model, above)))) / (2 * step) AS turn_deg,
  p, model ->> 'warning' AS warning
FROM probes
