package orbit

import "slices"

// transport matches things to targets that have room for several. Like things come as
// one lot, so that the work does not grow with their number. It is a maximum flow, found
// by augmenting paths.
type transport struct {
	room    []int // left at each target
	lots    []lot
	visited []bool // by target
}

type lot struct {
	targets []int // that suit it
	sent    []int // to each of those
}

// add places a lot of things, moving others if need be. It reports whether all found room.
func (t *transport) add(count int, targets []int) bool {
	t.lots = append(t.lots, lot{targets, make([]int, len(targets))})
	for count > 0 {
		t.visited = make([]bool, len(t.room))
		sent := t.send(t.lots[len(t.lots)-1], count)
		if sent == 0 {
			return false
		}
		count -= sent
	}
	return true
}

// send finds room for up to so many more things of a lot, and returns for how many.
func (t *transport) send(l lot, most int) int {
	for i, target := range l.targets {
		if t.visited[target] {
			continue
		}
		t.visited[target] = true
		if sent := t.takeRoom(target, most); sent > 0 {
			l.sent[i] += sent
			return sent
		}
	}
	return 0
}

// takeRoom takes what is free at a target, or else what another lot can give up.
func (t *transport) takeRoom(target, most int) int {
	if free := min(most, t.room[target]); free > 0 {
		t.room[target] -= free
		return free
	}
	for _, l := range t.lots {
		if i := slices.Index(l.targets, target); i >= 0 && l.sent[i] > 0 {
			if moved := t.send(l, min(most, l.sent[i])); moved > 0 {
				l.sent[i] -= moved
				return moved
			}
		}
	}
	return 0
}

// targets returns the target of each thing, in the order of their lots.
func (t *transport) targets() (all []int) {
	for _, l := range t.lots {
		for i, target := range l.targets {
			for range l.sent[i] {
				all = append(all, target)
			}
		}
	}
	return all
}
