// Package shift predicts chemical shifts. A Model is a few message-passing
// networks fitted to assigned spectra, all nuclei at once; a Blend weighs its
// answer against the shifts of nuclei with the same surroundings, and says how
// far to trust the result. No weights come with the package.
package shift

import (
	"math"
	"slices"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/shift/internal/network"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/internal/buf"
)

// channel is the output of the networks that stands for one nucleus.
type channel struct {
	Nucleus       site.Nucleus
	Centre, Scale float64
}

// splitOutput gives half the distance between the two protons of a CH2, on the
// scale of their channel. The channels have the outputs before it.
const splitOutput = network.Outputs - 1

// Model is a trained set of networks. Any number of Predictors may use it at once.
type Model struct {
	detail   Detail
	channels []channel
	networks []*network.Network
}

func (m *Model) channel(n site.Nucleus) int {
	return slices.IndexFunc(m.channels, func(c channel) bool { return c.Nucleus == n })
}

// Knows reports whether the model has learnt a nucleus. A nil Model knows none.
func (m *Model) Knows(n site.Nucleus) bool { return m != nil && m.channel(n) >= 0 }

// Estimate is what a model says of one site, in ppm.
type Estimate struct {
	Shift        float64 // for hydrogens, the mean of those on the atom
	split        float64 // how far to either side two diastereotopic protons lie
	disagreement float64 // the networks' standard deviation
}

// Predictor is the workspace of predictions. The zero value is ready.
type Predictor struct {
	describer describer
	graph     network.Graph
	pass      network.Pass
	estimates []Estimate
}

// Predict returns an estimate for each atom of m, valid until the next call, or
// nil if the model does not know the nucleus. Hydrogens must be counts, and their
// estimate is that of their atom; the estimate of an atom without the nucleus
// means nothing.
func (p *Predictor) Predict(model *Model, m *mol.Molecule, n site.Nucleus) []Estimate {
	if !model.Knows(n) {
		return nil
	}
	output := model.channel(n)
	c, count := model.channels[output], float64(len(model.networks))
	p.describer.describe(&p.graph, m, model.detail)
	p.estimates = buf.Zeroed(p.estimates, len(m.Atoms))
	for _, net := range model.networks {
		y := p.pass.Forward(net, &p.graph)
		for i := range p.estimates {
			e, shift := &p.estimates[i], c.Centre+c.Scale*float64(y[i*network.Outputs+output])
			e.Shift += shift / count
			e.disagreement += shift * shift / count
			if n == site.Proton {
				e.split += max(0, c.Scale*float64(y[i*network.Outputs+splitOutput])) / count
			}
		}
	}
	for i := range p.estimates {
		e := &p.estimates[i]
		e.disagreement = math.Sqrt(max(0, e.disagreement-e.Shift*e.Shift))
	}
	return p.estimates
}

// Nuclei lists the nuclei that the model has learnt, the commonest first.
func (m *Model) Nuclei() (nuclei []site.Nucleus) {
	for _, c := range m.channels {
		nuclei = append(nuclei, c.Nucleus)
	}
	return nuclei
}
