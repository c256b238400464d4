package refile

import (
	"fmt"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/catalog"
)

// conformerPlan says what becomes of a group's conformers.
type conformerPlan struct {
	byCode    map[codeIn]Place
	kept      []keptConformer
	withdrawn []oldConformer
	added     []*text // the first of each new conformer
}

type codeIn struct {
	compound uint64
	code     string
}

// oldConformer is a stored conformer with the submissions that gave it, oldest first.
type oldConformer struct {
	stored.Record
	code        string
	submissions []*text
}

func (c *oldConformer) place() Place { return Place{Compound: c.Compound, Conformer: c.Number} }

type keptConformer struct {
	oldConformer
	newCode string
	body    []byte
}

// planConformers gives each submission its place, and returns the conformers that are withdrawn.
func (d *draft) planConformers(members []*member, submissions []*text) (gone map[Place]bool, err error) {
	p := conformerPlan{byCode: make(map[codeIn]Place)}
	for _, m := range members {
		if m.merged() {
			continue
		}
		if err := p.keepOrWithdraw(m); err != nil {
			return nil, err
		}
	}
	for _, t := range submissions {
		if t.to != nil {
			p.place(t)
		}
	}

	for _, c := range p.kept {
		if !c.Kind.Equal(c.Body, c.body) {
			step := Step{Action: Corrected, From: c.place(), To: c.place(), What: "the conformer"}
			if c.newCode != c.code {
				step.What = fmt.Sprintf("the conformer (%s, now %s)", c.code, c.newCode)
			}
			d.take(step, c.Record, stored.Content{Conformer: c.Number, Body: c.body})
		}
	}
	gone = make(map[Place]bool)
	for _, c := range p.withdrawn {
		gone[c.place()] = true
		d.take(p.withdrawal(c), c.Record, stored.Content{Conformer: c.Number})
	}
	for _, t := range p.added {
		ref := stored.Ref{Kind: stored.ConformerKind, Compound: t.place.Compound, Number: t.place.Conformer}
		d.add(ref, stored.Content{Conformer: ref.Number, Body: t.now.conformer})
	}
	return gone, nil
}

// keepOrWithdraw gives each of a member's conformers, in their order, the first code
// that it can stand for and that no earlier one has.
func (p *conformerPlan) keepOrWithdraw(m *member) error {
	given := make(map[uint64][]*text)
	for _, t := range m.submissions {
		given[t.Conformer] = append(given[t.Conformer], t)
	}
	for _, rec := range m.conformers {
		head, err := catalog.Decode[stored.ConformerHead](rec)
		if err != nil {
			return err
		}
		old := oldConformer{Record: rec, code: head.Code, submissions: given[rec.Number]}
		choices := old.choices(m)
		free := slices.IndexFunc(choices, func(c keptConformer) bool { return p.byCode[codeIn{m.number, c.newCode}] == Place{} })
		if free < 0 {
			p.withdrawn = append(p.withdrawn, old)
			continue
		}
		p.kept = append(p.kept, choices[free])
		p.byCode[codeIn{m.number, choices[free].newCode}] = old.place()
	}
	return nil
}

// choices returns what a conformer can become, best first.
func (c *oldConformer) choices(m *member) (choices []keptConformer) {
	// Without a text to say otherwise it is as it was, so long as its atoms are.
	asItWas := keptConformer{*c, c.code, c.Body}
	if len(c.submissions) == 0 && !m.restructured() {
		return []keptConformer{asItWas}
	}
	for _, t := range c.submissions {
		switch {
		case t.now == nil && !m.restructured():
			choices = append(choices, asItWas)
		case t.to == m && t.now.code != "":
			choices = append(choices, keptConformer{*c, t.now.code, t.now.conformer})
		}
	}
	return choices
}

func (p *conformerPlan) place(t *text) {
	if t.place = t.to.place(); t.now.code == "" {
		return
	}
	code := codeIn{t.to.number, t.now.code}
	if known, ok := p.byCode[code]; ok {
		t.place = known
		return
	}
	t.to.lastConformer++
	t.place.Conformer, t.place.NewConformer = t.to.lastConformer, true
	p.byCode[code], p.added = t.place, append(p.added, t)
}

// withdrawal says where a conformer has gone: with its first submission, if that has a conformation.
func (p *conformerPlan) withdrawal(c oldConformer) Step {
	step := Step{Action: Withdrawn, From: c.place(), What: "the conformer", To: p.byCode[codeIn{c.Compound, c.code}]}
	if len(c.submissions) > 0 && c.submissions[0].to != nil {
		step.To = c.submissions[0].place
	}
	switch {
	case step.To.Conformer == 0:
		step.To = Place{}
	case step.To.Compound == c.Compound:
		step.Action = Merged
	default:
		step.Action = Moved
	}
	return step
}
