package catalog

import (
	"encoding/json"
	"errors"
	"fmt"
	"hash/maphash"
	"strings"
	"sync/atomic"

	"github.com/liesql/liesql/lie"
)

// A kit is the generic code for one group, which SQL only names at run time.
type kit interface {
	newSample(*group, sampleResult) rowStore
	newStudy(*group, studyResult) rowStore
	parseFit(text []byte) (storedFit, error)
	parseMoments(text []byte) (storedMoments, error)
	parseModel(text []byte) (storedModel, error)
}

type kitOf[G lie.Member[G], P member[G]] struct{}

var kits = map[string]kit{
	"se3": kitOf[lie.SE3, *lie.SE3]{},
	"so3": kitOf[lie.SO3, *lie.SO3]{},
	"gl":  kitOf[lie.GL, *lie.GL]{},
	"rn":  kitOf[lie.Rn, *lie.Rn]{},
}

// kitFor returns the kit of a group's first element. A large element counts as several rows against the limit.
func (g *group) kitFor(c call) kit {
	const poseSize = 7
	first := c.anyElement(0)
	g.rowLimit /= (len(first.AppendCoordinates(nil)) + poseSize - 1) / poseSize
	return kits[first.GroupName()]
}

const (
	// cacheSlots holds most fits of a bootstrap.
	cacheSlots = 4096
	// longestCached bounds the memory of the slots.
	longestCached = 4096
)

// A cache keeps JSON arguments parsed, since SQLite passes a constant anew for every row.
type cache[T any] struct {
	what  string
	parse func(kit, []byte) (T, error)

	latest atomic.Pointer[parsed[T]]
	slots  [cacheSlots]atomic.Pointer[parsed[T]]
}

type parsed[T any] struct {
	text  string
	value T
}

var cacheSeed = maphash.MakeSeed()

func (m *cache[T]) read(c call, i int) T {
	text, ok := c.args[i].(string)
	if !ok {
		c.refuse(i, errors.New("it is not the JSON of "+m.what))
	}
	if entry := m.latest.Load(); entry != nil && entry.text == text {
		return entry.value
	}
	slot := &m.slots[maphash.String(cacheSeed, text)%cacheSlots]
	entry := slot.Load()
	if entry == nil || entry.text != text {
		value, err := m.decode([]byte(text))
		c.check(i, err)
		if entry = (&parsed[T]{strings.Clone(text), value}); len(text) <= longestCached {
			slot.Store(entry)
		}
	}
	m.latest.Store(entry)
	return entry.value
}

func (m *cache[T]) decode(text []byte) (value T, err error) {
	var head struct{ Group string }
	if json.Unmarshal(text, &head) != nil || head.Group == "" {
		return value, errors.New("it is not the JSON of " + m.what)
	}
	k, known := kits[head.Group]
	if !known {
		return value, fmt.Errorf("its group %q is none of se3, so3, gl and rn", head.Group)
	}
	return m.parse(k, text)
}
