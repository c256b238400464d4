package table

import (
	"encoding/xml"
	"errors"
	"fmt"
	"strconv"

	"github.com/xuri/excelize/v2"

	"github.com/conreg/conreg/codec/text"
)

// openInSheet follows the rows and cells of a worksheet, placing them as the library will.
func (p *part) openInSheet(element xml.StartElement) error {
	switch name := element.Name.Local; {
	case name == "row":
		return p.openRow(attribute(element, "r"))
	case !p.within:
	case name == "c":
		p.isShared = attribute(element, "t") == "s"
		return p.openCell(attribute(element, "r"))
	case name == "v" || name == "is" || name == "f":
		p.inValue, p.value = name == "v" && p.isShared, p.value[:0]
		if p.column > p.filled {
			blanks := p.column - p.filled - 1
			p.filled = p.column
			return p.spendBlanks(blanks - blanksPerValue)
		}
	}
	return nil
}

func (p *part) openRow(reference string) error {
	above := p.row
	p.row++
	if number, _ := strconv.Atoi(reference); number != 0 {
		p.row = number
	}
	if p.row <= above || p.row > excelize.TotalRows { // the library would join it to the row above, or stop
		return damaged(errors.New("the row's number is out of order or of range"))
	}
	p.within, p.column, p.filled, p.rowShared = true, 0, 0, 0
	return p.spendBlanks(p.row - above - 1)
}

func (p *part) openCell(reference string) (err error) {
	p.column++
	if reference != "" {
		if p.column, _, err = excelize.CellNameToCoordinates(reference); err != nil {
			return damaged(fmt.Errorf("there is no cell %s", text.Excerpt(reference)))
		}
	}
	switch {
	case p.column > MaxColumns:
		return errWideRow
	case p.column <= p.filled: // the library would put its value in another column
		return damaged(fmt.Errorf("cell %s is out of order", text.Excerpt(reference)))
	}
	return nil
}

func (p *part) spendBlanks(n int) error {
	if p.blanksLeft -= n; p.blanksLeft < 0 {
		return errBlanks
	}
	return nil
}

func (p *part) referToShared(number string) error {
	if number == "" {
		return nil
	}
	i, err := strconv.Atoi(number)
	if err != nil || i < 0 || i >= len(p.shared) {
		return damaged(fmt.Errorf("the text of column %d is missing", p.column))
	}
	p.rowShared += int64(p.shared[i])
	p.sharedLeft -= int64(p.shared[i])
	switch {
	case p.rowShared > text.MaxRecord:
		return errLongRow
	case p.sharedLeft < 0:
		return errShared
	}
	return nil
}
