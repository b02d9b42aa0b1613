package tasklist

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

// The limits of a workbook.
const (
	maxUnzipped = 128 << 20 // bytes
	maxCells    = 3_000_000 // of one sheet
)

// Decode returns the text of a task list for Parse. A workbook's list is written as CSV with a
// line for each of the sheet's rows, so that both kinds of file are held to the same rules.
func Decode(name string, data []byte, problems *problem.List) (text string, err error) {
	whole := problem.Place{File: name}
	if bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return "", whole.Errorf("this is an old .xls workbook, or one with a password; save it as .xlsx without a password, or as CSV")
	}
	if !bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return textfile.Decode(name, data, problems)
	}
	defer func() {
		if recover() != nil { // the library trusts the indices in a file
			text, err = "", whole.Errorf("the workbook is damaged; open it and save it again, or save it as CSV")
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnzipped, UnzipXMLSizeLimit: maxUnzipped})
	if err != nil {
		return "", whole.Errorf("this cannot be read as an .xlsx workbook (%.200v); save it as .xlsx or as CSV", err)
	}
	defer book.Close()
	s, err := chooseSheet(name, book, problems)
	if err != nil {
		return "", whole.Errorf("%v", err)
	}
	s.fillMerged()
	s.readValues(problems)
	return asCSV(s.rows), nil
}

// sheet is one sheet of a workbook. Its rows begin as the cells show them.
type sheet struct {
	book   *excelize.File
	name   string
	rows   [][]string
	header header
}

// chooseSheet takes the first visible sheet with a whole header, or else the one that is nearest to having one.
func chooseSheet(file string, book *excelize.File, problems *problem.List) (best *sheet, err error) {
	var lists []string
	for _, name := range book.GetSheetList() {
		if visible, _ := book.GetSheetVisible(name); !visible {
			continue
		}
		s := &sheet{book: book, name: name}
		if err := s.readRows(); err != nil {
			return nil, fmt.Errorf("the sheet %s cannot be read: %.200v", problem.Quote(name), err)
		}
		s.header, _ = findHeader(file, asCSV(s.rows[:min(len(s.rows), titleLines)]))
		isList := s.header.titles != nil && !slices.ContainsFunc(s.header.form, func(column string) bool { return !s.header.has(column) })
		if len(lists) == 0 && (isList || best == nil || len(s.header.position) > len(best.header.position)) {
			best = s
		}
		if isList {
			lists = append(lists, problem.Quote(name))
		}
	}
	if best == nil {
		return nil, errors.New("this is no .xlsx workbook with a visible sheet; save it as .xlsx or as CSV")
	}
	if len(lists) > 1 {
		problems.Warnf(problem.Place{File: file}, "only the sheet %s is read, and not the tasks in %s", lists[0], strings.Join(lists[1:], ", "))
	}
	return best, nil
}

func (s *sheet) readRows() error {
	rows, err := s.book.Rows(s.name)
	if _, isChart := errors.AsType[excelize.ErrSheetNotExist](err); isChart {
		return nil
	} else if err != nil {
		return err
	}
	defer rows.Close()
	for cells := 0; rows.Next(); {
		row, err := rows.Columns()
		if err != nil {
			return err
		}
		if cells += len(row); cells > maxCells {
			return fmt.Errorf("it has more than the limit of %d cells", maxCells)
		}
		s.rows = append(s.rows, row)
	}
	return rows.Error()
}

// fillMerged gives the text of a merged cell to each of its rows that is not empty, since that is what a reader sees.
func (s *sheet) fillMerged() {
	merged, _ := s.book.GetMergeCells(s.name, true) // the sheet has been read once
	for _, m := range merged {
		column, top, err := excelize.CellNameToCoordinates(m.GetStartAxis())
		_, bottom, _ := excelize.CellNameToCoordinates(m.GetEndAxis())
		if err != nil || top <= s.header.at.Line || top > len(s.rows) || column > min(len(s.rows[top-1]), len(s.header.titles)) {
			continue
		}
		for row := top; row < min(bottom, len(s.rows)); row++ {
			if !filled(s.rows[row]) {
				continue
			}
			s.rows[row] = append(s.rows[row], make([]string, max(0, column-len(s.rows[row])))...)
			s.rows[row][column-1] = s.rows[top-1][column-1]
		}
	}
}

// readValues replaces what the cells of the list's columns show by what they hold.
func (s *sheet) readValues(problems *problem.List) {
	h, hidden := &s.header, 0
	for i := h.at.Line; h.titles != nil && i < len(s.rows); i++ {
		at := problem.Place{File: h.at.File, Line: i + 1}
		// A cell beside the table is a note, and not one that a stray separator has pushed out.
		s.rows[i] = s.rows[i][:min(len(s.rows[i]), len(h.titles))]
		row := s.rows[i]
		for _, column := range columns {
			if j, has := h.position[column]; has && j < len(row) {
				address, _ := excelize.CoordinatesToCellName(j+1, i+1)
				var err error
				if row[j], err = s.value(address, row[j], column); err != nil {
					problems.Errorf(at, "%s in cell %s: %v", column, address, err)
				}
			}
		}
		if visible, _ := s.book.GetRowVisible(s.name, i+1); !visible && filled(row) {
			if hidden++; hidden == 1 {
				problems.Warnf(at, "this row is hidden or filtered out, and is read all the same, as are any others")
			}
		}
	}
}

// asCSV writes each row on one line.
func asCSV(rows [][]string) string {
	var text strings.Builder
	table := csv.NewWriter(&text)
	oneLine := strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ")
	for _, row := range rows {
		cells := make([]string, len(row))
		for i := range row {
			cells[i] = oneLine.Replace(row[i])
		}
		_ = table.Write(cells) // a builder takes all
	}
	table.Flush()
	return text.String()
}
