package orbit

import (
	"context"
	"math/big"
	"slices"
)

// Count multiplies the numbers of multisets. That serves if the copies of each factor
// that the marks leave open are all marked alike. Otherwise two ways to complete the marks
// can give one multiset, and the orbits are counted one by one.
func (p *product) Count(ctx context.Context, mirror Perm) (*big.Int, error) {
	if len(p.alternatives) > 1 {
		return countOneByOne(ctx, p, mirror)
	}
	total := big.NewInt(1)
	for i, f := range p.factors {
		m := marking{open: &class{Space: f.Space}, count: f.Count}
		if p.alternatives != nil {
			var alike bool
			if m, alike = f.marking(p.alternatives[0][i]); !alike {
				return countOneByOne(ctx, p, mirror)
			}
		}
		var n *big.Int
		var err error
		if mirror == nil {
			n, err = m.all(ctx)
		} else {
			n, err = m.mirrored(ctx, f.Space.Perm(func(site int, v uint8) (int, uint8) {
				to, w := p.flat.Move(mirror, f.at+site, v)
				return to - f.at, w
			}))
		}
		if err != nil {
			return nil, err
		}
		total.Mul(total, n)
	}
	return total, nil
}

// marking is copies that the marks settle, and a count of others that are of one class.
type marking struct {
	settled []Vector // their least vectors
	open    *class
	count   int
}

func (f *factor) marking(classes []int) (m marking, alike bool) {
	m.open = &class{Space: f.Space}
	for _, i := range classes {
		switch c := f.classes[i]; {
		case c.single:
			m.settled = append(m.settled, c.last)
		case m.count == 0 || c == m.open || c.isImageOf(m.open):
			m.open = c
			m.count++
		default:
			return m, false
		}
	}
	return m, true
}

func (c *class) isImageOf(other *class) bool {
	return slices.ContainsFunc(other.patterns, func(p pattern) bool { return slices.Equal(p.values, c.given) })
}

func (m marking) all(ctx context.Context) (*big.Int, error) {
	if m.count == 0 {
		return big.NewInt(1), nil
	}
	n, err := m.open.Count(ctx, nil)
	if err != nil {
		return nil, err
	}
	return Multisets(n, m.count), nil
}

// mirrored counts the multisets that are their own mirror images. Open copies first have
// to supply the enantiomers that the settled ones lack.
func (m marking) mirrored(ctx context.Context, mirror Perm) (*big.Int, error) {
	lacking := map[string]int{}
	for _, x := range m.settled {
		image, _, err := m.open.Least(m.open.Apply(nil, mirror, x))
		if err != nil {
			return nil, err
		}
		lacking[string(image)]++
		lacking[string(x)]--
	}
	free := m.count
	for x, n := range lacking {
		if n <= 0 {
			continue
		}
		if free -= n; free < 0 || !m.open.admits(Vector(x)) {
			return new(big.Int), nil
		}
	}
	if free == 0 {
		return big.NewInt(1), nil
	}
	achiral, err := m.open.Count(ctx, mirror)
	if err != nil {
		return nil, err
	}
	n, err := m.open.withMirrorImages(ctx, mirror)
	if err != nil {
		return nil, err
	}
	return MirroredMultisets(n, achiral, free), nil
}

// withMirrorImages counts the orbits of a class A whose mirror images are in it too:
// |A ∩ A'| = 2|A| - |A ∪ A'|.
func (c *class) withMirrorImages(ctx context.Context, mirror Perm) (*big.Int, error) {
	n, err := c.Count(ctx, nil)
	if err != nil || c.patterns == nil {
		return n, err
	}
	union, err := c.restricted(c.given, c.Apply(nil, mirror, c.given))
	if err != nil {
		return nil, err
	}
	either, err := union.Count(ctx, nil)
	if err != nil {
		return nil, err
	}
	return n.Sub(n.Lsh(n, 1), either), nil
}
