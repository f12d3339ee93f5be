package gotype

import (
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"time"
)

// CellParser turns the cells of one file into Go values.
type CellParser struct {
	CommaDeclared bool // a comma comes before the fraction
	// The latest numbers seen that had a decimal comma, and that had a point
	// which could also separate thousands. A file with both is ambiguous.
	withComma, withPoint string
}

// Parse sets v from a cell. An empty one leaves it as it is.
func (p *CellParser) Parse(cell string, v reflect.Value) error {
	if cell == "" {
		return nil
	}
	v = Allocate(v)
	trimmed := strings.TrimSpace(cell)
	switch target := v.Addr().Interface().(type) {
	case encoding.TextUnmarshaler:
		return target.UnmarshalText([]byte(cell))
	case *any:
		*target = strings.Clone(cell)
		return nil
	case *time.Duration:
		var err error
		*target, err = time.ParseDuration(trimmed)
		return err
	}
	switch {
	case v.Kind() == reflect.String:
		v.SetString(strings.Clone(cell)) // or one cell would hold on to the whole file
	case v.Kind() == reflect.Bool:
		switch strings.ToLower(trimmed) {
		case "true", "yes", "y", "on", "1":
			v.SetBool(true)
		case "false", "no", "n", "off", "0", "":
		default:
			return fmt.Errorf("%.40q is not true or false", cell)
		}
	case !v.CanInt() && !v.CanUint() && !v.CanFloat():
		return fmt.Errorf("a cell cannot be read as %v; give that type an UnmarshalText method", v.Type())
	case trimmed != "":
		return p.parseNumber(trimmed, v)
	}
	return nil
}

func (p *CellParser) parseNumber(cell string, v reflect.Value) error {
	text, err := p.withDecimalPoint(strings.Replace(cell, "\u2212", "-", 1))
	if err != nil {
		return err
	}
	if v.CanFloat() {
		f, err := strconv.ParseFloat(text, v.Type().Bits())
		v.SetFloat(f)
		return numberError(cell, "a number", v, err)
	}
	// A spreadsheet may show 3 as 3.0 or 3.00, but 3.000 may be three thousand.
	if whole, fraction, ok := strings.Cut(text, "."); ok && strings.Trim(fraction, "0") == "" && !mayGroupThousands(text, ".") {
		text = whole
	}
	if v.CanInt() {
		n, err := strconv.ParseInt(text, 10, v.Type().Bits())
		v.SetInt(n)
		return numberError(cell, "a whole number", v, err)
	}
	n, err := strconv.ParseUint(strings.TrimPrefix(text, "+"), 10, v.Type().Bits())
	v.SetUint(n)
	return numberError(cell, "a whole number from 0 up", v, err)
}

func numberError(cell, want string, v reflect.Value, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, strconv.ErrRange):
		return fmt.Errorf("%.40q does not fit in %v", cell, v.Type())
	}
	return fmt.Errorf("%.40q is not %s", cell, want)
}

func (p *CellParser) withDecimalPoint(text string) (string, error) {
	const advice = "write numbers without thousands separators"
	switch {
	case mayGroupThousands(text, ",") && !p.CommaDeclared:
		return "", fmt.Errorf("%q is ambiguous; %s, or set Options.DecimalComma", text, advice)
	case mayGroupThousands(text, "."):
		p.withPoint = text
	case strings.Contains(text, ","):
		p.withComma = text
	}
	if p.withPoint != "" && (p.CommaDeclared || p.withComma != "") {
		return "", fmt.Errorf("%q is ambiguous in a file with decimal commas; %s", p.withPoint, advice)
	}
	return strings.Replace(text, ",", ".", 1), nil
}

// mayGroupThousands reports whether text reads like 1,500 with the given mark.
func mayGroupThousands(text, mark string) bool {
	before, after, _ := strings.Cut(strings.TrimLeft(text, "+-"), mark)
	return len(after) == 3 && 1 <= len(before) && len(before) <= 3 && before[0] != '0' && strings.Trim(before+after, "0123456789") == ""
}
