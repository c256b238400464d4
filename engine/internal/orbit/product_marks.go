package orbit

import (
	"bytes"
	"fmt"
	"slices"
)

// maxScanned is how many orbits of a class are gone through to find its last.
const maxScanned = 256

// class is the orbits of one copy that complete one partial vector. Copies whose
// marks are images of each other have two classes that hold the same orbits.
type class struct {
	*Space // restricted to given
	given  Vector
	last   Vector // the greatest of its least vectors, or nil if they are many
	single bool   // it has only that one
}

// restricted returns a prepared space with other patterns.
func (s *Space) restricted(given ...Vector) (*Space, error) {
	r := *s
	r.search = search{}
	return &r, r.Restrict(given)
}

func (p *product) Keep(given []Given) error {
	vectors, err := alternatives(p.flat.Sites(), given)
	if err != nil || !slices.ContainsFunc(vectors[0], func(v uint8) bool { return v != Unset }) {
		return err
	}
	type key struct {
		factor int
		given  string
	}
	classOf, seen := map[key]int{}, map[string]bool{}
	for _, x := range vectors {
		if err := p.ctx.Err(); err != nil {
			return err
		}
		classes, sorted := make([][]int, len(p.factors)), make([][]int, len(p.factors))
		for i, f := range p.factors {
			for _, own := range f.copies(x) {
				k := key{i, string(own)}
				if _, known := classOf[k]; !known {
					c, err := p.newClass(f, own)
					if err != nil {
						return err
					}
					classOf[k], f.classes = len(f.classes), append(f.classes, c)
				}
				classes[i] = append(classes[i], classOf[k])
			}
			sorted[i] = slices.Sorted(slices.Values(classes[i]))
		}
		if text := fmt.Sprint(sorted); !seen[text] {
			seen[text], p.alternatives = true, append(p.alternatives, classes)
		}
	}
	return nil
}

func (p *product) newClass(f *factor, given Vector) (*class, error) {
	space, err := f.Space.restricted(given)
	if err != nil {
		return nil, err
	}
	c, scanned := &class{Space: space, given: given}, 0
	err = space.Each(p.ctx, nil, func(x Vector) bool {
		c.last = append(c.last[:0], x...)
		scanned++
		return scanned < maxScanned
	})
	if c.single = scanned == 1; scanned == maxScanned {
		c.last = nil
	}
	return c, err
}

// admits reports whether a vector of the class begins with a prefix.
func (c *class) admits(prefix Vector) bool {
	return c.patterns == nil || slices.ContainsFunc(c.patterns, func(p pattern) bool { return p.allowsAll(prefix) })
}

// reaches reports whether the class may have a least vector that is not before a prefix.
func (c *class) reaches(prefix Vector) bool {
	return c.last == nil || bytes.Compare(c.last[:len(prefix)], prefix) >= 0
}

// assign gives each copy the class of one of the given copies, or returns nil if that
// cannot be done. If the copies are only the first few, in ascending order, the classes
// that are left over must still suit later ones.
func (f *factor) assign(copies []Vector, given []int) []int {
	t := transport{room: make([]int, len(f.classes))}
	for _, c := range given {
		t.room[c]++
	}
	place := func(count int, suits func(*class) bool) bool {
		var targets []int
		for i, c := range f.classes {
			if f.Space.spent += int64(1 + len(c.patterns)); suits(c) {
				targets = append(targets, i)
			}
		}
		return t.add(count, targets)
	}
	f.Space.spent += int64(len(given))
	for rest := copies; len(rest) > 0; {
		own, equal := rest[0], 1
		for equal < len(rest) && bytes.Equal(rest[equal], own) {
			equal++
		}
		if rest = rest[equal:]; !place(equal, func(c *class) bool { return c.admits(own) }) {
			return nil
		}
	}
	if !place(len(given)-len(copies), func(c *class) bool { return c.reaches(copies[len(copies)-1]) }) {
		return nil
	}
	return t.targets()
}

func (p *product) AsGiven(dst, x Vector) (Vector, bool) {
	if p.alternatives == nil {
		return append(dst[:0], x...), true
	}
alternatives:
	for _, a := range p.alternatives {
		dst = append(dst[:0], x...)
		for i, f := range p.factors {
			copies := f.copies(x)
			classes := f.assign(copies, a[i])
			if classes == nil {
				continue alternatives
			}
			waiting := make([][]Vector, len(f.classes))
			for j, c := range classes {
				waiting[c] = append(waiting[c], copies[j])
			}
			for j, own := range f.copies(dst) {
				c := a[i][j]
				f.classes[c].AsGiven(own, waiting[c][0])
				waiting[c] = waiting[c][1:]
			}
		}
		return dst, true
	}
	return dst, false
}
