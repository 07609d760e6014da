package simulation

import (
	"context"
	"database/sql"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/liesql/liesql/lie"
)

// The paper's settings.
const (
	sampleCount         = 10
	endpointVariance    = 1
	noiseVariance       = 0.01
	translationCount    = 100
	translationVariance = 100
)

// curveSteps is how finely two curves are compared and drawn.
const curveSteps = 40

func randomTwist(random *rand.Rand, variance float64) lie.Twist {
	var twist lie.Twist
	for i := range twist {
		twist[i] = math.Sqrt(variance) * random.NormFloat64()
	}
	return twist
}

// screwSample follows the Cartan-Schouten connection, whose geodesics are screw motions.
func screwSample(start, end lie.SE3, t float64, noise lie.Twist) lie.SE3 {
	point, _ := lie.Interpolate(start, end, t) // Every rigid motion has a logarithm.
	return point.Compose(lie.ExpSE3(noise))
}

// straightSample follows the Levi-Civita connection, whose geodesics turn evenly along a straight line.
func straightSample(start, end lie.SE3, t float64, noise lie.Twist) lie.SE3 {
	position := r3.Add(r3.Scale(1-t, start.Translation()), r3.Scale(t, end.Translation()))
	point := lie.NewSE3(screwSample(start, end, t, lie.Twist{}).Rotation(), position)
	turn, shift := r3.Vec{X: noise[0], Y: noise[1], Z: noise[2]}, r3.Vec{X: noise[3], Y: noise[4], Z: noise[5]}
	return point.Compose(lie.NewSE3(lie.ExpSO3(turn), shift))
}

// storeDraws creates the tables that study.sql reads.
func storeDraws(ctx context.Context, db *sql.DB, seed uint64) (err error) {
	exec := func(statement string, args ...any) {
		if err == nil {
			_, err = db.ExecContext(ctx, statement, args...)
		}
	}
	exec(`CREATE TABLE samples(data, t, pose); CREATE TABLE translations(kind, motion); CREATE TABLE grid(t)`)

	random := rand.New(rand.NewPCG(seed, 0))
	start, end := lie.ExpSE3(randomTwist(random, endpointVariance)), lie.ExpSE3(randomTwist(random, endpointVariance))
	for i := range sampleCount {
		t, noise := float64(i)/(sampleCount-1), randomTwist(random, noiseVariance)
		exec(`INSERT INTO samples VALUES (?, ?, ?)`, screwData, t, screwSample(start, end, t, noise))
		exec(`INSERT INTO samples VALUES (?, ?, ?)`, straightData, t, straightSample(start, end, t, noise))
	}
	exec(`INSERT INTO translations VALUES ('none', se3_identity()), ('one', ?)`, lie.ExpSE3(randomTwist(random, endpointVariance)))
	for range translationCount {
		exec(`INSERT INTO translations VALUES ('many', ?)`, lie.ExpSE3(randomTwist(random, translationVariance)))
	}
	for i := range curveSteps + 1 {
		exec(`INSERT INTO grid VALUES (?)`, float64(i)/curveSteps)
	}
	return err
}
