package tasklist

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

const secondsInADay = 24 * 3600 // a spreadsheet counts times in days

// value returns a cell as a list in CSV would have to write it. A number is taken in full and
// not as it is rounded for show. An id is taken as it is shown, so that 007 stays 007.
func (s *sheet) value(address, shown, column string) (string, error) {
	exact := excelize.Options{RawCellValue: true}
	isNumeric := unitsOf(column) != nil || column == "size" || column == "priority"
	held, _ := s.book.GetCellValue(s.name, address, exact) // the address is one of the sheet's
	kind, _ := s.book.GetCellType(s.name, address)
	formula, _ := s.book.GetCellFormula(s.name, address)
	if formula != "" && held == "" { // a program has written it, and no spreadsheet has worked it out
		var err error
		if held, err = s.book.CalcCellValue(s.name, address, exact); err != nil {
			return "", fmt.Errorf("its formula has no saved result, and takt cannot work it out (%.100v); open the workbook and save it again", err)
		}
		shown, kind = held, excelize.CellTypeUnset
	}
	x, err := textfile.Number(held)
	isNumber := err == nil && (kind == excelize.CellTypeUnset || kind == excelize.CellTypeNumber)
	switch {
	case kind == excelize.CellTypeError && held != "":
		return "", fmt.Errorf("it holds the error %.20s", held)
	case !isNumber || !isNumeric:
		return shown, nil
	}
	switch f := s.format(address); {
	case f.isDate:
		properties, _ := s.book.GetWorkbookProps()
		date, err := excelize.ExcelDateToTime(x, properties.Date1904 != nil && *properties.Date1904)
		return date.Format("2006-01-02T15:04:05"), err // without a zone, so it is refused with the right advice
	case f.isTime && f.hasSeconds:
		return plainNumber(math.Round(x*secondsInADay*1000) / 1000), nil
	case f.isTime: // whoever typed 1:30 may have meant minutes, so it is refused as it is in CSV
		minutes := int(math.Round(x * secondsInADay / 60))
		return fmt.Sprintf("%d:%02d", minutes/60, minutes%60), nil
	case f.unit != "" && !slices.Contains(unitsOf(column), f.unit):
		return plainNumber(x) + " " + f.unit, nil
	}
	return plainNumber(x), nil
}

// plainNumber writes the 15 digits that a spreadsheet keeps, and never just three decimals, which could be taken for thousands.
func plainNumber(x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 15, 64), 64)
	text := strconv.FormatFloat(x, 'f', -1, 64)
	if twoWays.MatchString(strings.TrimPrefix(text, "-")) {
		text += "0"
	}
	return text
}

// cellFormat is what a cell's number format says about the meaning of its number.
type cellFormat struct {
	isDate, isTime, hasSeconds bool
	unit                       string // as in 0.0 "min"
}

// builtInFormats are those of the standard's numbered formats that are not plain numbers.
var builtInFormats = map[int]string{
	9: "0%", 10: "0%", 14: "ymd", 15: "ymd", 16: "md", 17: "ym", 18: "h:mm", 19: "h:mm:ss", 20: "h:mm", 21: "h:mm:ss", 22: "ymd h:mm",
	45: "mm:ss", 46: "[h]:mm:ss", 47: "mm:ss",
}

var (
	literalText = regexp.MustCompile(`"[^"]*"|\\.|%`)
	decoration  = regexp.MustCompile(`(?i)general|am/pm|\[[^\]]*[^hms\]][^\]]*\]|[_*].`) // colours, locales and padding
)

func (s *sheet) format(address string) (f cellFormat) {
	index, _ := s.book.GetCellStyle(s.name, address)
	style, err := s.book.GetStyle(index)
	if err != nil {
		return f
	}
	code := builtInFormats[style.NumFmt]
	if style.CustomNumFmt != nil {
		code, _, _ = strings.Cut(strings.ToLower(*style.CustomNumFmt), ";") // the part for positive numbers
	}
	f.unit = textfile.Trim(strings.NewReplacer(`"`, "", `\`, "").Replace(strings.Join(literalText.FindAllString(code, -1), "")))
	code = decoration.ReplaceAllString(literalText.ReplaceAllString(code, ""), "")
	f.isDate, f.isTime = strings.ContainsAny(code, "yd"), strings.ContainsAny(code, "hms")
	f.hasSeconds = strings.Contains(code, "s") || strings.Contains(code, "[m")
	return f
}
