// Package promise lets a goroutine wait for JavaScript.
package promise

import (
	"errors"
	"syscall/js"
)

// Call calls a method, and waits for its result if that is a promise. An exception
// or a rejection becomes an error with its name alone, since its message may quote a URL.
func Call(object js.Value, method string, args ...any) (result js.Value, err error) {
	defer func() {
		switch thrown := recover().(type) {
		case nil:
		case js.Error:
			err = errorOf(thrown.Value)
		default:
			panic(thrown)
		}
	}()
	settled := make(chan error, 1)
	fulfil := js.FuncOf(func(_ js.Value, args []js.Value) any {
		result = args[0]
		settled <- nil
		return nil
	})
	defer fulfil.Release()
	reject := js.FuncOf(func(_ js.Value, args []js.Value) any {
		settled <- errorOf(args[0])
		return nil
	})
	defer reject.Release()
	js.Global().Get("Promise").Call("resolve", object.Call(method, args...)).Call("then", fulfil, reject)
	err = <-settled
	return result, err
}

func errorOf(reason js.Value) error {
	if reason.Type() != js.TypeObject {
		return errors.New("the browser refused")
	}
	return errors.New(reason.Get("name").String())
}
