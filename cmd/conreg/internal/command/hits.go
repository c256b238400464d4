package command

import (
	"bufio"
	"fmt"
	"io"

	"github.com/conreg/conreg/cmd/conreg/internal/hitlist"
	"github.com/conreg/conreg/registry"
)

// idsAndInputs sorts the command's arguments into registered compounds, named
// by their ids or in a hit list, and other INPUT.
func (s *session) idsAndInputs() (listed []registry.HitRef, inputs []registry.Input, err error) {
	args, err := s.arguments(1, -1)
	if err != nil {
		return nil, nil, err
	}
	for _, arg := range args {
		if registry.IsID(arg) {
			listed = append(listed, registry.HitRef{ID: arg})
			continue
		}
		in, err := s.input(arg)
		if err != nil {
			return nil, nil, err
		}
		if in.Reader != nil && in.Options.Format == "" {
			const headSize = 64 << 10
			text := bufio.NewReaderSize(in.Reader, headSize)
			in.Reader = text
			head, _ := text.Peek(headSize) // the reader will meet any error again
			if hitlist.Begins(head) {
				list, err := s.readHits(text)
				if err != nil {
					return nil, nil, fmt.Errorf("%s: %w", in.Name, err)
				}
				listed = append(listed, list...)
				continue
			}
		}
		inputs = append(inputs, in)
	}
	return listed, inputs, nil
}

// readHits reads a hit list, and says so if it leaves rows out.
func (s *session) readHits(r io.Reader) ([]registry.HitRef, error) {
	list, skipped, err := hitlist.Read(r)
	if skipped > 0 {
		s.noticef("Left out %s with no id.", counted(skipped, "row"))
	}
	return list, err
}
