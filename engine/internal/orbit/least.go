package orbit

import (
	"bytes"
	"math"
	"slices"

	"github.com/conreg/conreg/internal/buf"
)

// maxTies bounds the images that may tie for the least at one time.
const maxTies = 1 << 16

// image is an image of a vector that ties with the least so far.
type image struct {
	values Vector
	ways   uint64 // elements that lead to it
	by     Perm   // the one that does, if they are being traced
}

// Least returns the least vector in the orbit of x, and the number of elements
// of the group that fix it, or math.MaxUint64 if they are more.
func (s *Space) Least(x Vector) (least Vector, fixing uint64, err error) {
	if err := s.Prepare(); err != nil {
		return nil, 0, err
	}
	if len(s.listed) > 0 {
		least, fixing = s.leastOfListed(x)
		return least, fixing, nil
	}
	ties, err := s.descend(image{values: x, ways: 1}, len(x), false)
	if err != nil {
		return nil, 0, err
	}
	for _, t := range ties {
		fixing = addWays(fixing, t.ways)
	}
	return slices.Clone(ties[0].values), fixing, nil
}

func addWays(a, b uint64) uint64 { return a + min(b, math.MaxUint64-a) }

func (s *Space) leastOfListed(x Vector) (least Vector, fixing uint64) {
	least = slices.Clone(x)
	for g := range slices.Chunk(s.listed, len(s.site)) {
		order := s.challenge(least, g, x, 0)
		if order < 0 {
			fixing = 0
		}
		if order <= 0 {
			fixing++
		}
	}
	return least, fixing
}

// challenge compares the image of x under the inverse of g with best, from one
// site on, and replaces best if it is less. Read as an inverse, g says where
// each value comes from, so that the comparison can stop early.
func (s *Space) challenge(best Vector, g Perm, x Vector, from int) (order int) {
	for site := from; site < len(x) && order <= 0; site++ {
		v := s.pull(g, x, site)
		if order == 0 {
			order = int(v) - int(best[site])
		}
		if order <= 0 {
			best[site] = v
		}
	}
	return order
}

// pull returns the value at a site of the image of x under the inverse of g.
func (s *Space) pull(g Perm, x Vector, site int) uint8 {
	points := g[s.start[site]:s.start[site+1]]
	from := s.site[points[0]]
	want := s.start[from] + int32(x[from])
	for v, p := range points {
		if p == want {
			return uint8(v)
		}
	}
	return Unset
}

// Carriers returns the elements of the group that carry x to least, which must
// be the least vector of some orbit.
func (s *Space) Carriers(x, least Vector) ([]Perm, error) {
	if err := s.Prepare(); err != nil {
		return nil, err
	}
	ties, err := s.descend(image{x, 1, buf.Identity(nil, len(s.site))}, len(x), false)
	var carriers []Perm
	for _, t := range ties {
		if bytes.Equal(t.values, least) {
			carriers = append(carriers, t.by)
		}
	}
	return carriers, err
}

// descend finds the images of a vector that are least on the first sites, a
// point at a time down the chain (Linton's smallest image of a set). When only
// testing, it returns none as soon as one is less than the vector itself.
func (s *Space) descend(x image, sites int, testing bool) (ties []image, err error) {
	err = s.watch.Run(func() error {
		ties, err = s.leastImages(x, sites, testing)
		return err
	})
	return ties, err
}

func (s *Space) leastImages(x image, sites int, testing bool) ([]image, error) {
	ties, levels := []image{x}, s.chain.levels
	for p := range s.start[sites] {
		l := level{orbit: []int32{p}}
		if len(levels) > 0 && levels[0].orbit[0] == p {
			l, levels = levels[0], levels[1:]
		}
		s.watch.Step(len(ties) * len(l.orbit))
		reached := slices.ContainsFunc(ties, func(t image) bool {
			return slices.ContainsFunc(l.orbit, func(q int32) bool { return s.has(t.values, q) })
		})
		switch {
		case reached && testing && !s.has(x.values, p):
			return nil, nil
		case len(l.orbit) > 1:
			if ties = s.spread(ties, l, reached); x.by == nil {
				ties = s.merge(ties, levels)
			}
			if len(ties) > maxTies {
				return nil, ErrEffort
			}
		case reached:
			ties = slices.DeleteFunc(ties, func(t image) bool { return !s.has(t.values, p) })
		}
	}
	return ties, nil
}

func (s *Space) has(x Vector, point int32) bool {
	site := s.site[point]
	return s.start[site]+int32(x[site]) == point
}

// spread moves each point of a level's orbit to its base in turn: only the
// points that an image has, if any has one.
func (s *Space) spread(ties []image, l level, reached bool) []image {
	var next []image
	for _, t := range ties {
		for j, q := range l.orbit {
			if reached && !s.has(t.values, q) {
				continue
			}
			s.watch.Step(len(t.values))
			moved := image{values: s.Apply(nil, l.back[j], t.values), ways: t.ways}
			if t.by != nil {
				moved.by = compose(nil, t.by, l.back[j])
			}
			next = append(next, moved)
		}
	}
	s.spent += int64(len(next) * (8 + s.Sites()/4))
	return next
}

// merge joins images that are equal. If they are many, it first takes each as
// low in its orbit under the subgroup as greed will, which makes most of the
// equivalent ones equal.
func (s *Space) merge(ties []image, subgroup []level) []image {
	const many = 64
	merged, index := ties[:0], map[string]int{}
	for _, t := range ties {
		if len(ties) > many {
			t.values = s.lower(t.values, subgroup)
		}
		if i, ok := index[string(t.values)]; ok {
			merged[i].ways = addWays(merged[i].ways, t.ways)
			continue
		}
		index[string(t.values)], merged = len(merged), append(merged, t)
	}
	return merged
}

// lower takes the best single step at each level. It may overwrite x.
func (s *Space) lower(x Vector, subgroup []level) Vector {
	best := slices.Clone(x)
	for _, l := range subgroup {
		s.watch.Step(len(x) + len(l.out))
		for _, u := range l.out[1:] {
			s.challenge(best, u, x, int(s.site[l.orbit[0]]))
		}
		copy(x, best)
	}
	return x
}
