package orbit

import (
	"context"

	"github.com/conreg/conreg/internal/buf"
)

// rival is an element of a listed group whose image of the vector equals the
// vector as far as both are known.
type rival struct {
	element int32 // its offset in the list
	site    int32 // the first at which the two have not been compared
	waits   int32 // the last site that this comparison needs
}

// search is the state of one run of Each.
type search struct {
	*Space
	ctx     context.Context
	accept  func(Vector) bool
	yield   func(Vector) bool
	x       Vector
	rivals  []rival // a stack of lists, one for each site set
	fitting []int32 // likewise, the patterns that the prefix fits
	steps   int
	err     error
}

// Each calls yield with the least vector of each orbit, in ascending order,
// until it returns false. The vector is valid only during the call.
//
// If accept is not nil it sees each prefix, shortest first, and may rule out
// all that begins with it. What it rules out must be whole orbits.
func (s *Space) Each(ctx context.Context, accept, yield func(Vector) bool) error {
	s.SetContext(ctx)
	if err := s.Prepare(); err != nil {
		return err
	}
	w := &s.search
	*w = search{Space: s, ctx: ctx, accept: accept, yield: yield,
		x: buf.Filled(w.x, s.Sites(), Unset), rivals: w.rivals[:0], fitting: buf.Identity(w.fitting, len(s.patterns))}
	for at := len(s.site); at < len(s.listed); at += len(s.site) {
		w.rivals = append(w.rivals, rival{element: int32(at)})
	}
	w.extend(0, 0, 0)
	return w.err
}

// extend tries each value at a site. The lists of the prefix before it begin
// at the given offsets. It reports whether to go on.
func (w *search) extend(site, rivals, fitting int) bool {
	if site == len(w.x) {
		return w.yield(w.x)
	}
	if w.steps++; w.steps&63 == 0 {
		if w.err = w.ctx.Err(); w.err != nil {
			return false
		}
	}
	nextRivals, nextFitting := len(w.rivals), len(w.fitting)
	for v := range w.size(site) {
		w.x[site] = v
		ok := (w.patterns == nil || w.fits(site, fitting)) &&
			(w.accept == nil || w.accept(w.x[:site+1])) && w.mayBeLeast(site, rivals)
		if w.err != nil || ok && !w.extend(site+1, nextRivals, nextFitting) {
			return false
		}
		w.rivals, w.fitting = w.rivals[:nextRivals], w.fitting[:nextFitting]
	}
	w.x[site] = Unset
	return true
}

// fits pushes the patterns that allow the value just set, and reports if any does.
func (w *search) fits(site, from int) bool {
	before := len(w.fitting)
	for _, i := range w.fitting[from:] {
		if w.patterns[i].allows(site, w.x[site]) {
			w.fitting = append(w.fitting, i)
		}
	}
	return len(w.fitting) > before
}

// mayBeLeast reports whether no image is known to be less than the prefix that
// ends at last. It pushes the rivals that still tie.
func (w *search) mayBeLeast(last, from int) bool {
	if len(w.listed) == 0 {
		if w.size(last) == 1 {
			return true
		}
		var ties []image
		ties, w.err = w.descend(image{values: w.x}, last+1, true)
		return ties != nil
	}
rivals:
	for _, r := range w.rivals[from:] {
		for int(r.waits) <= last {
			g := w.listed[r.element:]
			if r.waits = max(r.site, w.site[g[w.start[r.site]]]); int(r.waits) > last {
				break
			}
			switch v := w.pull(g, w.x, int(r.site)); {
			case v < w.x[r.site]:
				return false
			case v > w.x[r.site]:
				continue rivals
			}
			r.site++
			r.waits = r.site
		}
		w.rivals = append(w.rivals, r)
	}
	return true
}
