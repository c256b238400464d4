package parent

import "fmt"

// step is a kind of normalisation.
type step uint8

// The steps, in the order in which they are applied.
const (
	ionised      step = iota // a bond to a salt-forming metal was read as ionic
	stripped                 // a listed component was taken off
	deduplicated             // a further copy of a component was taken off
	deprotonated
	protonated
)

// Change is one normalisation that was applied Count times.
type Change struct {
	step  step
	what  string // the metal or the listed component
	count int
}

// String describes the change to a user.
func (c Change) String() string {
	var text string
	switch c.step {
	case ionised:
		text = "read a bond to " + c.what + " as ionic"
	case stripped:
		text = "removed " + c.what
	case deduplicated:
		text = "removed a repeated component"
	case deprotonated:
		text = "removed a proton"
	case protonated:
		text = "added a proton"
	}
	if c.count > 1 {
		return fmt.Sprintf("%s (%d times)", text, c.count)
	}
	return text
}

// report adds to the changes, keeping one for each step and subject.
func (f *Finder) report(step step, what string, count int) {
	for i, c := range f.changes {
		if c.step == step && c.what == what {
			f.changes[i].count += count
			return
		}
	}
	if count > 0 {
		f.changes = append(f.changes, Change{step, what, count})
	}
}
