package orbit

import (
	"fmt"
	"slices"

	"github.com/conreg/conreg/engine/internal/group"
)

// Acting returns the symmetries that matter to a Space whose sites lie in the components
// of the used atoms: it leaves out the copies of others. It refuses more than so many
// copies of a component, since a chain for k copies takes time as k⁴ and memory as k³.
func Acting(g *group.Group, used []int32, maxCopies int32) (*group.Group, error) {
	used = slices.Sorted(slices.Values(used))
	acting := &group.Group{Degree: g.Degree}
	idle := make([]bool, g.Degree)
	for _, t := range g.Twins {
		i, _ := slices.BinarySearch(used, t.Start)
		if i == len(used) || used[i] >= t.Start+t.Size*t.Count {
			for p := range t.Size * t.Count {
				idle[t.Start+p] = true
			}
			continue
		}
		if t.Count > maxCopies {
			return nil, fmt.Errorf("it has %d identical components, and the limit is %d: take one of them alone", t.Count, maxCopies)
		}
		acting.Twins = append(acting.Twins, t)
	}
	for _, p := range g.Within {
		if slices.ContainsFunc(p, func(m group.Move) bool { return !idle[m.From] }) {
			acting.Within = append(acting.Within, p)
		}
	}
	return acting, nil
}

// Generators returns those of the Acting group, as the images of the atoms.
func Generators(g *group.Group, used []int32, maxCopies int32) ([][]int32, error) {
	acting, err := Acting(g, used, maxCopies)
	if err != nil {
		return nil, err
	}
	var generators [][]int32
	for _, p := range acting.Generators() {
		generators = append(generators, p.Dense(nil, g.Degree))
	}
	return generators, nil
}
