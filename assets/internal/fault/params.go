package fault

import (
	"fmt"
	"reflect"
	"strings"
)

const maxParamsText = 200

// ParamsText shows a request's parameters, without the fields that are zero. It follows
// no pointer, since another goroutine may be changing what is behind one.
func ParamsText(params any) string {
	v := reflect.ValueOf(params)
	text := valueText(v)
	if text != TypeName(v.Type()) && v.Kind() != reflect.Struct {
		text = TypeName(v.Type()) + "(" + text + ")"
	}
	if len(text) > maxParamsText {
		text = strings.ToValidUTF8(text[:maxParamsText], "") + "…"
	}
	return text
}

func valueText(v reflect.Value) string {
	switch v.Kind() {
	case reflect.Struct:
		var fields []string
		for i := range v.NumField() {
			if field := v.Field(i); !field.IsZero() {
				fields = append(fields, v.Type().Field(i).Name+": "+valueText(field))
			}
		}
		return TypeName(v.Type()) + "{" + strings.Join(fields, ", ") + "}"
	case reflect.Interface:
		return valueText(v.Elem())
	case reflect.Pointer, reflect.Chan, reflect.UnsafePointer:
		return TypeName(v.Type())
	case reflect.String:
		return Quote(v.String())
	default:
		return fmt.Sprint(v)
	}
}
