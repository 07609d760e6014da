-- Stock SQLite must be able to read all of this, so nothing here calls a liesql
-- function. Every table of knees has the key (subject, side, visit).

CREATE TABLE scans (
  subject    TEXT NOT NULL,
  side       TEXT NOT NULL CHECK (side IN ('left', 'right')),
  visit      NUMERIC NOT NULL DEFAULT 0,
  kl         INTEGER CHECK (kl IN (0, 1, 2, 3, 4)),
  pose       BLOB, -- the femur in the tibia's registered frame, at the template's size
  paper_pose BLOB, -- femur * inverse(tibia), from pca frames
  size       REAL,
  gap_mm     REAL,
  warning    TEXT,
  listed     TEXT NOT NULL DEFAULT '{}', -- JSON: the values that cohort tables last gave
  PRIMARY KEY (subject, side, visit)
) WITHOUT ROWID;

-- Gains a column, with no type, for each further column of a cohort or grades table.
CREATE TABLE covariates (
  subject TEXT NOT NULL,
  side    TEXT NOT NULL,
  visit   NUMERIC NOT NULL,
  PRIMARY KEY (subject, side, visit),
  FOREIGN KEY (subject, side, visit) REFERENCES scans ON UPDATE CASCADE ON DELETE CASCADE
) WITHOUT ROWID;

CREATE TABLE sources (
  subject TEXT NOT NULL,
  side    TEXT NOT NULL,
  visit   NUMERIC NOT NULL,
  bone    TEXT NOT NULL CHECK (bone IN ('femur', 'tibia')),
  file    TEXT NOT NULL,
  sha256  TEXT NOT NULL,
  labels  TEXT NOT NULL, -- such as '1,7'; empty for a mesh
  unit_mm REAL NOT NULL, -- millimetres in one unit of the file
  PRIMARY KEY (subject, side, visit, bone),
  FOREIGN KEY (subject, side, visit) REFERENCES scans ON UPDATE CASCADE ON DELETE CASCADE
) WITHOUT ROWID;

CREATE TABLE surfaces (
  subject TEXT NOT NULL,
  side    TEXT NOT NULL,
  visit   NUMERIC NOT NULL,
  recipe  INTEGER NOT NULL, -- version of the geometry; an ingest redoes older knees
  warning TEXT,             -- from reading the files; new frames keep it
  data    BLOB NOT NULL,    -- enough of both bones to redo the frames
  PRIMARY KEY (subject, side, visit),
  FOREIGN KEY (subject, side, visit) REFERENCES scans ON UPDATE CASCADE ON DELETE CASCADE
);

CREATE TABLE frames (
  subject TEXT NOT NULL,
  side    TEXT NOT NULL,
  visit   NUMERIC NOT NULL,
  bone    TEXT NOT NULL CHECK (bone IN ('femur', 'tibia')),
  method  TEXT NOT NULL, -- 'pca' or 'registered'
  frame   BLOB NOT NULL, -- bone to world, in millimetres; a left knee's world is mirrored in x
  PRIMARY KEY (subject, side, visit, bone, method),
  FOREIGN KEY (subject, side, visit) REFERENCES scans ON UPDATE CASCADE ON DELETE CASCADE
) WITHOUT ROWID;

-- The template outlives its knee, so neither of its tables has a foreign key.
CREATE TABLE template (
  bone TEXT PRIMARY KEY CHECK (bone IN ('femur', 'tibia')),
  mesh TEXT NOT NULL -- JSON {vertices, triangles}, in the bone's registered frame
);

CREATE TABLE template_source (
  id      INTEGER PRIMARY KEY CHECK (id = 1),
  subject TEXT NOT NULL,
  side    TEXT NOT NULL,
  visit   NUMERIC NOT NULL,
  sha256  TEXT NOT NULL,    -- of the knee's surfaces.data when it was chosen
  by_user INTEGER NOT NULL, -- 1 if it was named rather than found
  data    BLOB NOT NULL
);

-- SQLite expands * each time it loads the schema, so a new covariate appears at once.
CREATE VIEW knees AS
SELECT *
FROM (SELECT subject, side, visit, kl, pose, paper_pose, size, gap_mm, warning FROM scans)
LEFT JOIN covariates USING (subject, side, visit);

-- Most clients leave foreign keys off, so the cascade is spelled out.
CREATE TRIGGER knees_delete INSTEAD OF DELETE ON knees
BEGIN
  DELETE FROM frames     WHERE (subject, side, visit) = (old.subject, old.side, old.visit);
  DELETE FROM surfaces   WHERE (subject, side, visit) = (old.subject, old.side, old.visit);
  DELETE FROM sources    WHERE (subject, side, visit) = (old.subject, old.side, old.visit);
  DELETE FROM covariates WHERE (subject, side, visit) = (old.subject, old.side, old.visit);
  DELETE FROM scans      WHERE (subject, side, visit) = (old.subject, old.side, old.visit);
END;
