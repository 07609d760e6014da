-- Cases are parted by blank lines. "rows:" gives the result, with " / " between rows, and
-- "error:" a part of the message. Any other case has to give rows, the same in every host.

-- Integers, reals, text that spells a number, and an element as text.
-- rows: 5.0,13.0,NULL
SELECT se3_translation_norm(se3(3, 4.0, '0', 0, 0, 0, 1)),
       se3_translation_norm('{"group":"se3","x":5,"y":12,"z":0,"qx":0,"qy":0,"qz":0,"qw":1}'),
       se3_angle(NULL);

-- rows: 'blob','text','real'
SELECT typeof(se3_identity()), typeof(se3_log(se3_identity())), typeof(se3_angle(se3_identity()));

-- More arguments than the extension keeps on its stack.
-- rows: 20.0
SELECT se3_translation_norm(se3_compose(g, g, g, g, g, g, g, g, g, g, g, g, g, g, g, g, g, g, g, g))
FROM (SELECT se3(1, 0, 0, 0, 0, 0, 1) AS g);

SELECT pose, lie_json(turn), se3_log(pose), se3_angle(pose), gl_log(map), rn_inverse(point) FROM sample ORDER BY i;

-- An index, a view and a generated column.
-- rows: 60,60,5.0
SELECT (SELECT count(*) FROM sample INDEXED BY by_angle WHERE se3_angle(pose) > 0),
       (SELECT count(angle) FROM angles), distance FROM derived;

SELECT biinv_geodesic_fit(pose, t), biinv_geodesic_fit(turn, t, weight), biinv_geodesic_fit(point, t),
       biinv_geodesic_fit(map, t), biinv_geodesic_fit(pose, t, weight, '{"loss":"tukey"}'),
       riemann_geodesic_fit(pose, t) FROM sample;

SELECT t, biinv_mean(pose), biinv_mean(map, weight) FILTER (WHERE age > 50), quantile_cont(age, 0.25)
FROM sample GROUP BY t ORDER BY t;

-- rows: NULL,NULL,NULL
SELECT biinv_geodesic_fit(pose, t), biinv_mean(pose), quantile_cont(t, 0.5) FROM sample WHERE 0;

-- rows: 48,12
SELECT fit ->> 'n', fit ->> 'skipped'
FROM (SELECT biinv_geodesic_fit(pose, CASE WHEN t > 0 THEN t WHEN i % 2 THEN '' END) AS fit FROM sample);

WITH trend AS (SELECT biinv_geodesic_fit(pose, t) AS fit, biinv_moments(pose) AS moments FROM sample)
SELECT geodesic_at(fit, t), geodesic_residual(fit, pose, t), biinv_mahalanobis(moments, pose)
FROM sample, trend ORDER BY i;

SELECT biinv_trend_test(pose, t, subject), biinv_bootstrap(pose, t, subject, '{"draws":50,"seed":7}'),
       biinv_two_sample(pose, t < 2, '{"draws":200}') FROM sample;

SELECT model, biinv_predict(model, '{"t":2,"age":50}')
FROM (SELECT biinv_regress(pose, json_object('t', t, 'age', age), subject) AS model FROM sample);

-- Windows that slide, grow, start empty and end empty.
SELECT biinv_geodesic_fit(pose, i) OVER sliding, biinv_mean(pose) OVER (PARTITION BY t ORDER BY i),
       biinv_mean(turn) OVER (ORDER BY i ROWS BETWEEN 3 PRECEDING AND 2 PRECEDING),
       biinv_moments(point) OVER (ORDER BY i ROWS BETWEEN 2 FOLLOWING AND 9 FOLLOWING)
FROM sample WINDOW sliding AS (ORDER BY i ROWS BETWEEN 3 PRECEDING AND 3 FOLLOWING) ORDER BY i;

-- rows: 0.0 / 0.5 / 1.5 / 2.5
SELECT quantile_cont(i, 0.5) OVER (ORDER BY i ROWS 1 PRECEDING) FROM sample ORDER BY i LIMIT 4;

-- error: se3
SELECT se3(0, 0, 0, 0, 0, 0, 0);

-- error: 膝 100%s
SELECT se3_angle('膝 100%s');

-- error: se3_angle
SELECT se3_angle(x'');

-- error: se3_angle
SELECT se3_angle('');

-- error: se3
SELECT se3('1' || char(0) || '2', 0, 0, 0, 0, 0, 1);

-- An error in the middle of a group, and of a window.
-- error: biinv_mean
SELECT biinv_mean(iif(i < 30, pose, turn)) FROM sample;

-- error: biinv_mean
SELECT biinv_mean(pose, 30 - i) OVER (ORDER BY i ROWS 2 PRECEDING) FROM sample;

-- error: tolerence
SELECT biinv_geodesic_fit(pose, t, '{"tolerence":1}') FROM sample;

-- The connection still works.
-- rows: 60
SELECT biinv_moments(pose) ->> 'n' FROM sample;
