-- How alike the residuals of consecutive rows are: near 0 if rows are independent, near 1 in a trajectory
-- Parameters: table pose t where
WITH {{template "data" .}},
{{template "trend_fit" .}},
{{template "residuals" .}},
pairs AS MATERIALIZED (
  SELECT residual, se3_between(lag(residual) OVER (ORDER BY t), residual) AS step FROM residuals
)
-- One minus half the Durbin-Watson ratio. Residuals that are only rounding give NULL.
SELECT
  iif(max(se3_angle(residual)) > 1e-9,
    1 - sum(pow(se3_angle(step), 2)) / sum(2 * pow(se3_angle(residual), 2)), NULL) AS rotation,
  iif(max(se3_translation_norm(residual)) > 1e-9,
    1 - sum(pow(se3_translation_norm(step), 2)) / sum(2 * pow(se3_translation_norm(residual), 2)), NULL) AS translation
FROM pairs
