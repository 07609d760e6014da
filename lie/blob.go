package lie

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// A BLOB is a byte of format version, a byte of group, and the element's coordinates
// as little-endian float64s. The size of a GL or Rn element follows from the length.
const (
	blobVersion = 1
	headerSize  = 2

	tagSE3 = 1
	tagSO3 = 2
	tagGL  = 3
	tagRn  = 4
)

func appendBlob(dst []byte, tag byte, coordinates []float64, invalid error) ([]byte, error) {
	if invalid != nil {
		return nil, invalid
	}
	dst = append(slices.Grow(dst, headerSize+8*len(coordinates)), blobVersion, tag)
	for _, x := range coordinates {
		// Adding zero turns −0 into 0, so that equal elements are equal BLOBs.
		dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(x+0))
	}
	return dst, nil
}

// Decode reads the BLOB of an element of any group.
func Decode(blob []byte) (Element, error) {
	if len(blob) <= headerSize || (len(blob)-headerSize)%8 != 0 || len(blob) > headerSize+8*maxRnSize {
		return nil, errors.New("it is not the BLOB of a group element")
	}
	if blob[0] != blobVersion {
		return nil, fmt.Errorf("it is not a group element, or has format version %d and needs a newer liesql", blob[0])
	}
	coordinates := make([]float64, (len(blob)-headerSize)/8)
	for k := range coordinates {
		coordinates[k] = coordinate(blob, k)
	}
	return fromCoordinates(blob[1], coordinates)
}

func coordinate(blob []byte, k int) float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64(blob[headerSize+8*k:]))
}

func fromCoordinates(tag byte, c []float64) (Element, error) {
	switch {
	case tag == tagSE3 && len(c) == 7:
		rotation, err := NewSO3(c[3], c[4], c[5], c[6])
		g := SE3{rotation, vec(c)}
		if err == nil {
			err = g.Validate()
		}
		return asElement(g, err)
	case tag == tagSO3 && len(c) == 4:
		return asElement(NewSO3(c[0], c[1], c[2], c[3]))
	case tag == tagGL:
		return asElement(NewGL(c))
	case tag == tagRn:
		return asElement(NewRn(c))
	}
	return nil, fmt.Errorf("it is not a group element: no group has the tag %d and %d numbers", tag, len(c))
}

func asElement[G Element](g G, err error) (Element, error) {
	if err != nil {
		return nil, err
	}
	return g, nil
}

// readExact reads a flawless SE3 BLOB without allocating, as aggregates do for every row.
func (g *SE3) readExact(blob []byte) bool {
	if len(blob) != headerSize+7*8 || blob[0] != blobVersion || blob[1] != tagSE3 {
		return false
	}
	x := r3.Vec{X: coordinate(blob, 0), Y: coordinate(blob, 1), Z: coordinate(blob, 2)}
	r := SO3{r3.Vec{X: coordinate(blob, 3), Y: coordinate(blob, 4), Z: coordinate(blob, 5)}, coordinate(blob, 6)}
	if !r.isUnit() || !isFinite(x.X+x.Y+x.Z) {
		return false
	}
	g.r, g.x = r, x
	return true
}
