package main

import (
	"fmt"
	"image/color"
	"strings"
)

// cell is the size of every sprite. Its feet are at the middle of the bottom, four pixels up.
const cell = 24

type animation struct {
	name         string
	milliseconds int
	frames       []canvas
}

// atlas writes a sheet with an animation in each row, described as Aseprite does it.
func (f folder) atlas(name string, all []animation) {
	sheet := newCanvas(4*cell, len(all)*cell)
	var frames, tags []string
	for row, a := range all {
		sheet.paste(0, row*cell, strip(a.frames))
		tags = append(tags, fmt.Sprintf(`      {"name": %q, "from": %d, "to": %d, "direction": "forward"}`, a.name, len(frames), len(frames)+len(a.frames)-1))
		for i := range a.frames {
			frames = append(frames, fmt.Sprintf(`    {"filename": "%s %d", "frame": {"x": %d, "y": %d, "w": %d, "h": %[5]d}, "duration": %d}`,
				a.name, i, i*cell, row*cell, cell, a.milliseconds))
		}
	}
	f.picture("sprites/"+name+".png", sheet)
	f["sprites/"+name+".json"] = fmt.Appendf(nil, `{
  "frames": [
%s
  ],
  "meta": {
    "image": "%s.png",
    "size": {"w": %d, "h": %d},
    "frameTags": [
%s
    ]
  }
}
`, strings.Join(frames, ",\n"), name, sheet.Rect.Dx(), sheet.Rect.Dy(), strings.Join(tags, ",\n"))
}

var mouse = map[string]string{
	"down": `
		.FFf......FFf...
		FpppF....Fpppf..
		FpppFFFFFFpppf..
		.fpFFWWFFFFpg...
		..fFFFFFFFFg....
		..FF#FFFF#Ff....
		..FF#FFFF#Ff....
		..fpFWppWFpg....
		...gfWWWWfg.....
		...OORRRRRr.....
		..FORRRRRrrFb...
		..fRRRyRRrr.oo..
		...RRRRRRrroZYo.
		...rrrrrrrroYyo.
		............oo..`,
	"up": `
		.FFf......FFf...
		FFFff....FFFfg..
		FFffFFFFFFfffg..
		.ffFFWWFFFfgg...
		..fFFFFFFFfg....
		..FFFFFFFffg....
		..fFFFFFfffg....
		..gffffffggg....
		...OOORRRRr.....
		...ORRRRRrr.....
		.bFORRRRRrrf....
		oo.RRRRRRrr.p...
		ZYoRRRppRrr.p...
		Yyorrrrppppp....
		oo..............`,
	"side": `
		....FFf.........
		...FpppF.ff.....
		...FpppFFFfg....
		....fpFFWWFF....
		....fFFFFFFFF...
		....fFFFFF#FFF..
		....fFFFFF#FWWp.
		....gffFFpFWWf..
		.....ggffffg....
		p....OORRRr.....
		p...ORRRRRFFb...
		.p..RRRRRrr.oo..
		..ppRRRRRrroZYo.
		....rrrrrrroYyo.
		............oo..`,
}

func sprite(shadow float64, paint func(c canvas)) canvas {
	c := newCanvas(cell, cell)
	paint(c)
	if shadow == 0 {
		return c.outlined()
	}
	return c.outlined().shadow(cell/2, 20.5, shadow, 2.4)
}

func heroAnimations() []animation {
	var all []animation
	for _, facing := range []string{"down", "up", "side"} {
		pose := func(bob, left, right int) canvas {
			return sprite(6.5, func(c canvas) {
				c.stamp(9, 18-left, "gg pp")
				c.stamp(13, 18-right, "gg pp")
				c.stamp(5, 4+bob, mouse[facing])
			})
		}
		all = append(all,
			animation{"idle-" + facing, 450, []canvas{pose(0, 0, 0), pose(1, 0, 0)}},
			animation{"walk-" + facing, 110, []canvas{pose(-1, 1, 0), pose(0, 0, 0), pose(-1, 0, 1), pose(0, 0, 0)}})
	}
	return all
}

func thingAnimations() (slimeAlone animation, things []animation) {
	bobbing := func(paint func(c canvas, y int)) []canvas {
		return frames(4, func(i int) canvas {
			c := sprite(4.5, func(c canvas) { paint(c, []int{0, -1, -2, -1}[i]) })
			c.stamp(16, 3, []string{"", "... .Z.", ".Y. YWY .Y.", ""}[i])
			return c
		})
	}
	apple := bobbing(func(c canvas, y int) {
		c.stamp(8, 8+y, "....dLl. ....dl.. .RRrdRr. ROORRRRr RWORRRRr ROORRRrr RRRRRRrr .RRRRrr. ..rr.r..")
	})
	cheese := bobbing(func(c canvas, y int) {
		c.stamp(7, 9+y, ".......ZY. ....ZZZYYY .ZZZYYYYYY yyyyyyyyyo yoyyyyooyo yyyoyyooyo yyyyyyyyyo oooooooooo")
	})
	slime := frames(4, func(i int) canvas {
		return sprite(7.5, func(c canvas) {
			squash := []float64{0, 1, 0, -1}[i]
			c.ball(12, 15+squash*1.4, 7+squash, 6-squash, purple)
			c.box(0, 20, cell, 4, color.NRGBA{})
			c.stamp(8, 13+int(squash), "WW...WW W#...W# ....... ..###..")
		})
	})
	wings := []string{
		"V...... vV..... vvV.... uvvVV.. .uvvvV. ..u.uvv",
		"....... ....... ..VVV.. .VvvvVV Vvuvvvv v..u.uv",
		"....... ....... ....... ....VVV ..VVvvv .Vvvvuv .vvu... .vu....",
	}
	bat := frames(4, func(i int) canvas {
		return sprite(4, func(c canvas) {
			c.stamp(2, 4, wings[[]int{0, 1, 2, 1}[i]])
			c.each(func(x, y int) {
				if x < cell/2 {
					c.dot(cell-1-x, y, c.NRGBAAt(x, y))
				}
			})
			c.stamp(9, 5-i/2, "V....v VV..vv VVvvvu vYvvYu vvvvvu vuWWuu .uuuu.")
		})
	})
	hatch := func(open bool) []canvas {
		return []canvas{sprite(0, func(c canvas) {
			c.block(1, 6, 22, 17, stone)
			c.box(3, 8, 18, 13, ink)
			for i := range 4 {
				if open {
					c.box(4+i, 18-i*3, 16-2*i, 2, gold[3-i])
				} else {
					c.block(4+i*4, 9, 4, 12, wood)
				}
			}
			if !open {
				c.box(4, 11, 16, 1, stone[1])
				c.box(4, 18, 16, 1, stone[1])
				c.stamp(11, 13, "YYo y#o ooo")
			}
		})}
	}
	heart := func(rows string) []canvas { return []canvas{sprite(0, func(c canvas) { c.stamp(8, 12, rows) })} }
	const full = ".OR..RR. OWORRRRr OORRRRRr RRRRRRrr .RRRRrr. ..RRrr.. ...rr..."
	return animation{"slime", 170, slime}, []animation{
		{"apple", 200, apple}, {"cheese", 200, cheese}, {"bat", 90, bat},
		{"exit-shut", 100, hatch(false)}, {"exit-open", 100, hatch(true)},
		{"heart", 100, heart(full)}, {"heart-lost", 100, heart(strings.NewReplacer("O", "G", "W", "g", "R", "G", "r", "G").Replace(full))},
	}
}
