package orbit

import (
	"bytes"
	"context"
	"math"
	"math/big"
	"math/bits"
	"slices"
)

// Copies is a Space repeated side by side, as for identical components. Symmetry acts
// within each copy, and exchanges the copies in any way.
type Copies struct {
	Space *Space // with at least one site, and not restricted
	Count int
}

// product holds the orbits of several factors without the chain of their whole group.
// An orbit is, for each factor, a multiset of the orbits of one copy, and its least
// vector has those in ascending order.
type product struct {
	flat    Space // all the sites, and no symmetry
	factors []*factor
	ctx     context.Context
	// alternatives are what Keep was given. Each has, by factor, the class of each copy.
	alternatives [][][]int
}

// factor is a run of copies, whose first site is at.
type factor struct {
	Copies
	at, size int
	classes  []*class
}

// Product returns the orbits of factors that lie side by side. Its methods stop when ctx
// is cancelled. A mirror that it is given must keep each copy in place, and act alike on all.
func Product(ctx context.Context, factors []Copies) (Orbits, error) {
	p := &product{ctx: ctx}
	order, copied := big.NewInt(1), false
	for _, c := range factors {
		p.factors = append(p.factors, &factor{Copies: c, at: p.flat.Sites(), size: c.Space.Sites()})
		for site := range c.Count * c.Space.Sites() {
			p.flat.AddSite(int(c.Space.size(site % c.Space.Sites())))
		}
		copied = copied || c.Count > 1
	}
	if !copied {
		return p.whole(), nil
	}
	for _, c := range factors {
		c.Space.SetContext(ctx)
		if err := c.Space.Prepare(); err != nil {
			return nil, err
		}
		for i := 1; i <= c.Count && order.IsInt64(); i++ {
			order.Mul(order, c.Space.Order()).Mul(order, big.NewInt(int64(i)))
		}
	}
	// A group that is small enough to list has an equation for any marks.
	if order.Cmp(big.NewInt(maxListed)) <= 0 {
		return p.whole(), nil
	}
	return p, nil
}

// whole returns the product as one Space.
func (p *product) whole() *Space {
	s := &Space{start: p.flat.start, site: p.flat.site}
	s.SetContext(p.ctx)
	for _, f := range p.factors {
		for _, g := range f.Space.generators {
			s.Add(s.Perm(func(site int, v uint8) (int, uint8) {
				if site < f.at || site >= f.at+f.size {
					return site, v
				}
				to, w := f.Space.Move(g, site-f.at, v)
				return f.at + to, w
			}))
		}
		for i := range f.Count - 1 {
			first := f.at + i*f.size
			s.Add(s.Perm(func(site int, v uint8) (int, uint8) {
				if site < first || site >= first+2*f.size {
					return site, v
				}
				return first + (site-first+f.size)%(2*f.size), v
			}))
		}
	}
	return s
}

// copies cuts the factor's part of a vector, or of a prefix of one, into its copies.
func (f *factor) copies(x Vector) []Vector {
	return slices.Collect(slices.Chunk(x[f.at:min(len(x), f.at+f.size*f.Count)], f.size))
}

func (p *product) Perm(move func(site int, value uint8) (int, uint8)) Perm { return p.flat.Perm(move) }
func (p *product) Apply(dst Vector, g Perm, x Vector) Vector               { return p.flat.Apply(dst, g, x) }

func (p *product) Spent() (steps int64) {
	for _, f := range p.factors {
		steps += f.Space.Spent()
	}
	return steps
}

func (p *product) Least(x Vector) (least Vector, fixing uint64, err error) {
	fixing = 1
	for _, f := range p.factors {
		copies := f.copies(x)
		for i, own := range copies {
			var ways uint64
			if copies[i], ways, err = f.Space.Least(own); err != nil {
				return nil, 0, err
			}
			fixing = multiplyWays(fixing, ways)
		}
		slices.SortFunc(copies, bytes.Compare)
		var equal uint64
		for i, own := range copies {
			if equal++; i > 0 && !bytes.Equal(own, copies[i-1]) {
				equal = 1
			}
			least, fixing = append(least, own...), multiplyWays(fixing, equal)
		}
	}
	return least, fixing, nil
}

func multiplyWays(a, b uint64) uint64 {
	if high, low := bits.Mul64(a, b); high == 0 {
		return low
	}
	return math.MaxUint64
}

func (p *product) Each(ctx context.Context, accept, yield func(Vector) bool) error {
	var factorOf []int
	for i, f := range p.factors {
		f.Space.SetContext(ctx)
		factorOf = append(factorOf, slices.Repeat([]int{i}, f.size*f.Count)...)
	}
	// By its length, the alternatives that a prefix can still complete.
	open := make([][][][]int, len(factorOf)+1)
	open[0] = p.alternatives
	var failure error
	var idle int64 // steps since the last orbit
	mayBegin := func(x Vector) (ok bool) {
		i := factorOf[len(x)-1]
		f := p.factors[i]
		if failure != nil || accept != nil && !accept(x) {
			return false
		}
		if ok, failure = f.mayBeLeast(x); !ok || p.alternatives == nil {
			return ok
		}
		open[len(x)] = open[len(x)][:0]
		copies := f.copies(x)
		for _, a := range open[len(x)-1] {
			if f.assign(copies, a[i]) != nil {
				open[len(x)] = append(open[len(x)], a)
			}
		}
		if failure = ctx.Err(); len(open[len(x)]) == 0 {
			if idle += int64(f.Count); idle > maxCountSteps {
				failure = ErrEffort
			}
		}
		return failure == nil && len(open[len(x)]) > 0
	}
	err := p.flat.Each(ctx, mayBegin, func(x Vector) bool {
		idle = 0
		return yield(x)
	})
	if err == nil {
		err = failure
	}
	return err
}

// mayBeLeast reports whether the copy in which a prefix ends can be the least of its
// own orbit, and no less than the copy before it.
func (f *factor) mayBeLeast(x Vector) (bool, error) {
	first := len(x) - 1 - (len(x)-1-f.at)%f.size
	own := x[first:]
	if first > f.at && bytes.Compare(own, x[first-f.size:][:len(own)]) < 0 {
		return false, nil
	}
	if len(f.Space.generators) == 0 {
		return true, nil
	}
	padded := slices.Concat(own, bytes.Repeat([]byte{Unset}, f.size-len(own)))
	ties, err := f.Space.descend(image{values: padded}, len(own), true)
	return ties != nil, err
}
