package tasklist

import (
	"reflect"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

const cleanList = "id,at,to,work,unload\n007,store,dock,90,2.125\nb,store,press,45,4\n"

// editor changes a workbook that holds cleanList in B4 to F7, below a title and with an empty row in it.
type editor struct {
	*excelize.File
	t testing.TB
}

func (e editor) must(err error) {
	if err != nil {
		e.t.Fatal(err)
	}
}

// set gives a cell a value and a number format, which is a built-in one's number or a code.
func (e editor) set(cell string, value, format any) {
	style := excelize.Style{}
	if code, isCode := format.(string); isCode {
		style.CustomNumFmt = &code
	} else {
		style.NumFmt, _ = format.(int)
	}
	index, err := e.NewStyle(&style)
	e.must(err)
	e.must(e.SetCellValue("Sheet1", cell, value))
	e.must(e.SetCellStyle("Sheet1", cell, cell, index))
}

func (e editor) formula(cell, formula string) {
	e.set(cell, nil, 0)
	e.must(e.SetCellFormula("Sheet1", cell, formula))
}

func workbook(t testing.TB, change func(editor)) []byte {
	e := editor{excelize.NewFile(), t}
	for cell, row := range map[string][]any{
		"A1": {"Orders for Monday"}, "B4": {"ID", "At", "To", "Work (s)", "Unload"},
		"B5": {"007", "store", "dock", 90, 2.125}, "B7": {"b", "store", "press", 45, 4},
	} {
		e.must(e.SetSheetRow("Sheet1", cell, &row))
	}
	change(e)
	data, err := e.WriteToBuffer()
	e.must(err)
	return data.Bytes()
}

func readWorkbook(data []byte) (tasks []task.Task, problems problem.List) {
	text, err := Decode("f.xlsx", data, &problems)
	if problems.Add(problem.Place{}, err); err == nil {
		for _, row := range Parse("f.xlsx", text, smallFleet{}, &problems) {
			tasks = append(tasks, row.Task)
		}
	}
	return tasks, problems
}

func TestEveryWorkbookGivesTheSameTasksAsTheCleanList(t *testing.T) {
	want, err := read(cleanList)
	if err != nil {
		t.Fatal(err)
	}
	for name, change := range map[string]func(editor){
		"plain":              func(editor) {},
		"times":              func(e editor) { e.set("E5", 90.0/secondsInADay, 21); e.set("E7", 45.0/secondsInADay, `[$-409]mm:ss;@`) },
		"rounded for show":   func(e editor) { e.set("F5", 2.125, "#,##0"); e.set("E7", 45, "0.00E+00") },
		"units in formats":   func(e editor) { e.set("E5", 1.5, `0 "min"`); e.set("E7", 45, `[Red]0\ \s`) },
		"an id with zeros":   func(e editor) { e.set("B5", 7, "000") },
		"numbers as text":    func(e editor) { e.set("E5", "1m30s", 49); e.set("E7", " 45 ", 49) },
		"formulas":           func(e editor) { e.formula("E7", "E5/2"); e.formula("C7", "C5"); e.formula("F7", "2*2") },
		"merged cells":       func(e editor) { e.must(e.RemoveRow("Sheet1", 6)); e.must(e.MergeCell("Sheet1", "C5", "C6")) },
		"merged over a gap":  func(e editor) { e.must(e.MergeCell("Sheet1", "C5", "C7")) },
		"a note at the side": func(e editor) { e.set("J5", "ask the shift, 1,5", 0) },
		"a cover sheet": func(e editor) {
			_, err := e.NewSheet("Cover")
			e.must(err)
			e.must(e.SetCellValue("Cover", "A1", "id"))
			e.must(e.MoveSheet("Cover", "Sheet1"))
		},
	} {
		if got, problems := readWorkbook(workbook(t, change)); !reflect.DeepEqual(got, want) || problems.Count()+len(problems.Warnings) > 0 {
			t.Errorf("%s: %+v %+v", name, got, problems)
		}
	}
}

func TestWhatIsDoubtfulInAWorkbookIsNamed(t *testing.T) {
	for want, change := range map[string]func(editor){
		`f.xlsx:5: work: "1:30" may be hours or minutes`:  func(e editor) { e.set("E5", 1.5/24, 20) },
		`f.xlsx:7: work: "2030-01-31T00:00:00" is not a`:  func(e editor) { e.set("E7", 47514, 14) },
		`f.xlsx:7: unload: "0.5 %" is not a`:              func(e editor) { e.set("F7", 0.5, 9) },
		"f.xlsx:7: unload in cell F7: its formula has no": func(e editor) { e.formula("F7", "NOSUCH(1)") },
		"f.xlsx:7: this row is hidden":                    func(e editor) { e.must(e.SetRowVisible("Sheet1", 7, false)) },
		`if that is "Duration", rename it`:                func(e editor) { e.set("E4", "Duration", 0) },
		`and not the tasks in "Tuesday"`: func(e editor) {
			index, err := e.NewSheet("Tuesday")
			e.must(err)
			e.must(e.CopySheet(0, index))
		},
	} {
		if _, problems := readWorkbook(workbook(t, change)); !strings.Contains(problems.Error()+strings.Join(problems.Warnings, "\n"), want) {
			t.Errorf("no %s in %+v", want, problems)
		}
	}
	whole := workbook(t, func(editor) {})
	for data, want := range map[string]string{string(whole[:len(whole)/2]): "cannot be read as an .xlsx workbook", "\xd0\xcf\x11\xe0": "an old .xls workbook"} {
		if _, problems := readWorkbook([]byte(data)); !strings.Contains(problems.Error(), want) {
			t.Errorf("no %s in %+v", want, problems)
		}
	}
}

func FuzzWorkbook(f *testing.F) {
	f.Add(workbook(f, func(e editor) { e.formula("E7", "E5/2") }))
	f.Fuzz(func(t *testing.T, data []byte) {
		tasks, _ := readWorkbook(data)
		for _, task := range tasks {
			if err := CheckID(task.ID); err != nil {
				t.Error(err)
			}
		}
	})
}
