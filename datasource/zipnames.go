package datasource

import "unicode/utf8"

// upperCodePage437 is the characters of the bytes from 128 up. Importing
// x/text's charmap for them would link all its tables into every program.
const upperCodePage437 = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒ" +
	"áíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐" +
	"└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀" +
	"αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0"

// fromCodePage437 decodes a name in the encoding that zip files had before UTF-8.
func fromCodePage437(name string) string {
	upper := []rune(upperCodePage437)
	decoded := make([]rune, len(name))
	for i, b := range []byte(name) {
		if decoded[i] = rune(b); b >= utf8.RuneSelf {
			decoded[i] = upper[b-utf8.RuneSelf]
		}
	}
	return string(decoded)
}
