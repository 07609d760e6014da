CREATE TABLE translated AS
SELECT translations.rowid AS translation, kind, motion, data, t, se3_compose(pose, motion) AS pose
FROM translations, samples;

CREATE TABLE fits AS
SELECT 'bi-invariant' AS estimator, data, kind, motion, biinv_geodesic_fit(pose, t) AS fit
FROM translated GROUP BY data, translation
UNION ALL
SELECT 'Riemannian', data, kind, motion, riemann_geodesic_fit(pose, t)
FROM translated GROUP BY data, translation;

-- An equivariant estimator gives one curve whether it is fitted before or after the translation.
CREATE TABLE curves AS
SELECT after.rowid AS fit_id, estimator, data, after.kind, t,
       se3_compose(geodesic_at(before.fit, t), after.motion) AS translated_fit,
       geodesic_at(after.fit, t) AS fit_of_translated
FROM fits AS before JOIN fits AS after USING (estimator, data), grid
WHERE before.kind = 'none';

CREATE TABLE outcomes AS
SELECT estimator, data, kind, fit ->> 'r2' AS r2, error
FROM fits JOIN (
    SELECT fit_id, max(sqrt(2 * pow(se3_angle(gap), 2) + pow(se3_translation_norm(gap), 2))) AS error
    FROM (SELECT fit_id, se3_between(translated_fit, fit_of_translated) AS gap FROM curves)
    GROUP BY fit_id
) ON fit_id = fits.rowid;
