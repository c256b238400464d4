package network

import (
	"math"
	"math/rand/v2"

	"github.com/conreg/conreg/engine/shift/internal/kernel"
	"github.com/conreg/conreg/internal/buf"
)

// trace is what one layer computed, kept for the way back.
type trace struct {
	scale  []float32     // each node's reciprocal root mean square
	input  kernel.Matrix // the scaled node, its near sum and its far sum
	hidden kernel.Matrix
	slope  kernel.Matrix
}

// Pass is the workspace of a network's evaluation. The zero value is ready.
type Pass struct {
	traces        []trace
	state, output kernel.Matrix

	dState, dHidden, dInput kernel.Matrix // derivatives of the loss
	dropout                 *dropout      // nil unless training
}

// Forward returns the Outputs outputs of each node in turn, valid until the next call.
func (p *Pass) Forward(n *Network, g *Graph) []float32 {
	rows := (g.Nodes + kernel.TileRows - 1) / kernel.TileRows * kernel.TileRows
	p.state.Resize(rows, n.Shape.Width)
	clear(p.state.Data)
	for _, f := range g.Features {
		kernel.Combine(p.state.Row(int(f.Node)), 1, n.embedding.Row(int(f.Number)), 1)
	}
	if len(p.traces) < len(n.layers) {
		p.traces = make([]trace, len(n.layers))
	}
	for i := range n.layers {
		p.forwardLayer(&n.Shape, &n.layers[i], &p.traces[i], g)
	}
	p.output.Product(&p.state, &n.head)
	return p.output.Data[:g.Nodes*Outputs]
}

// ends returns where the nodes of an edge begin in a layer's input, and how far
// on from there the sum that the edge feeds begins.
func (s *Shape) ends(e Edge) (a, b, sum int) {
	sum = s.Width
	if int(e.Kind) >= s.NearKinds {
		sum *= 2
	}
	return int(e.A) * 3 * s.Width, int(e.B) * 3 * s.Width, sum
}

func (p *Pass) forwardLayer(s *Shape, l *layer, t *trace, g *Graph) {
	rows, w := p.state.Rows, s.Width
	t.scale = buf.Sized(t.scale, rows)
	t.input.Resize(rows, 3*w)
	t.hidden.Resize(rows, s.Hidden)
	t.slope.Resize(rows, s.Hidden)
	x := t.input.Data
	clear(x)
	for i := range rows {
		h := p.state.Row(i)
		t.scale[i] = float32(1 / math.Sqrt(float64(kernel.Dot(h, h))/float64(w)+1e-5))
		kernel.Combine(t.input.Row(i)[:w], t.scale[i], h, 0)
		copy(t.hidden.Row(i), l.bias.Data)
	}
	for _, e := range g.Edges {
		a, b, sum := s.ends(e)
		gate := l.gates.Row(int(e.Kind))
		kernel.MultiplyAdd(x[a+sum:][:w], gate, x[b:])
		kernel.MultiplyAdd(x[b+sum:][:w], gate, x[a:])
	}
	t.hidden.AddProduct(&t.input, &l.in)
	kernel.Activate(t.hidden.Data, t.slope.Data)
	if p.dropout != nil {
		p.dropout.apply(t.hidden.Data, t.slope.Data)
	}
	p.state.AddProduct(&t.hidden, &l.out)
}

// transposes holds a network's matrices turned over, as the way back needs them.
type transposes struct {
	head    kernel.Matrix
	in, out []kernel.Matrix
}

func (t *transposes) set(n *Network) {
	if t.in == nil {
		t.in, t.out = make([]kernel.Matrix, len(n.layers)), make([]kernel.Matrix, len(n.layers))
	}
	t.head.Transpose(&n.head)
	for i := range n.layers {
		t.in[i].Transpose(&n.layers[i].in)
		t.out[i].Transpose(&n.layers[i].out)
	}
}

// backward adds to gradient the derivatives of the loss by the weights of n,
// given those by the outputs of the last Forward.
func (p *Pass) backward(n *Network, turned *transposes, g *Graph, dOutput *kernel.Matrix, gradient *Network) {
	gradient.head.AddTransposedProduct(&p.state, dOutput)
	p.dState.Product(dOutput, &turned.head)
	for i := len(n.layers) - 1; i >= 0; i-- {
		t, d := &p.traces[i], &gradient.layers[i]
		d.out.AddTransposedProduct(&t.hidden, &p.dState)
		p.dHidden.Product(&p.dState, &turned.out[i])
		kernel.Multiply(p.dHidden.Data, t.slope.Data)
		for node := range g.Nodes {
			kernel.Combine(d.bias.Data, 1, p.dHidden.Row(node), 1)
		}
		d.in.AddTransposedProduct(&t.input, &p.dHidden)
		p.dInput.Product(&p.dHidden, &turned.in[i])
		p.backwardMessages(&n.Shape, &n.layers[i].gates, &d.gates, t, g)
	}
	for _, f := range g.Features {
		kernel.Combine(gradient.embedding.Row(int(f.Number)), 1, p.dState.Row(int(f.Node)), 1)
	}
}

// backwardMessages takes dInput back through the sums and the scaling to dState.
func (p *Pass) backwardMessages(s *Shape, gates, dGates *kernel.Matrix, t *trace, g *Graph) {
	x, dx, w := t.input.Data, p.dInput.Data, s.Width
	for _, e := range g.Edges {
		a, b, sum := s.ends(e)
		gate, dGate := gates.Row(int(e.Kind)), dGates.Row(int(e.Kind))
		kernel.MultiplyAdd(dx[b:][:w], gate, dx[a+sum:])
		kernel.MultiplyAdd(dGate, x[b:], dx[a+sum:])
		kernel.MultiplyAdd(dx[a:][:w], gate, dx[b+sum:])
		kernel.MultiplyAdd(dGate, x[a:], dx[b+sum:])
	}
	for i := range g.Nodes {
		unit, dUnit := t.input.Row(i)[:w], p.dInput.Row(i)[:w]
		kernel.Combine(dUnit, -kernel.Dot(unit, dUnit)/float32(w), unit, 1)
		kernel.Combine(p.dState.Row(i), t.scale[i], dUnit, 1)
	}
}

// dropout silences a share of the hidden units. Drawing a number for each would
// cost more than the layer, so masks are windows on one random pool.
type dropout struct {
	pool []float32
	rng  *rand.Rand
}

const dropoutWindow = 2048

func newDropout(share float64, rng *rand.Rand) *dropout {
	d := &dropout{make([]float32, 8*dropoutWindow), rng}
	for _, i := range rng.Perm(len(d.pool))[int(share*float64(len(d.pool))):] {
		d.pool[i] = float32(1 / (1 - share))
	}
	return d
}

func (d *dropout) apply(hidden, slope []float32) {
	for i := 0; i < len(hidden); i += dropoutWindow {
		end, mask := min(i+dropoutWindow, len(hidden)), d.pool[d.rng.IntN(len(d.pool)-dropoutWindow):]
		kernel.Multiply(hidden[i:end], mask)
		kernel.Multiply(slope[i:end], mask)
	}
}
