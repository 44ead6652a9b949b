// Lays out the sheets of compare/report/brief.py, each on exactly one page.
// Lengths are in em, so that a whole sheet follows the size of its type.
#import "blocks.typ": cell, fitted, grey, grid-block, inks, paragraph
#let content = json("content.json")
#let figure-type = 10.5pt  // the size of the labels in a sketch, as it was drawn
#let gutter = 1.6em

#set document(title: "Calculation sheet", date: none)
#set page(paper: "a4", margin: (x: 14mm, top: 12mm, bottom: 14mm), numbering: "1 / 1")
#set text(8pt, font: "DejaVu Sans", hyphenate: false, number-width: "tabular")

#let small(words) = text(0.9em, grey, words)
#let title(words) = block(below: 0.45em, strong(words))

#let sheet-table(b) = block(width: 100%, {
  set block(spacing: 0.3em)
  if b.title != "" { title(b.title) }
  let shown = range(b.header.len()).filter(i => i == 0 or b.rows.any(row => row.at(i).text != ""))
  // The column with the most words takes the room that the others leave.
  let length(i) = calc.max(0, ..b.rows.map(row => row.at(i).text.clusters().len()))
  let widest = shown.sorted(key: length).last()
  let has-prose(i) = b.rows.any(row => row.at(i).text.len() > 25 and " " in row.at(i).text)
  let is-wordy(i) = length(i) > 40 or (b.align.at(i) == "l" and (i == widest or has-prose(i)))
  let body = table(
    columns: shown.map(i => if is-wordy(i) { calc.max(length(i), 20) * 1fr } else { auto }),
    align: shown.map(i => if b.align.at(i) == "r" { right } else { left }),
    inset: (x: 0.4em, y: 0.3em),
    stroke: (_, y) => (bottom: if y == 0 { 0.6pt + grey } else { 0.3pt + luma(205) }),
    ..shown.map(i => small(b.header.at(i))),
    ..b.rows.map(row => shown.map(i => cell(row.at(i)))).flatten(),
  )
  // Where the other columns would leave no room for the words, the whole table is set smaller.
  layout(room => {
    let widths = shown.map(i => if is-wordy(i) { measure(h(9em)).width } else {
      let texts = b.rows.map(row => cell(row.at(i))) + (small(b.header.at(i)),)
      calc.max(..texts.map(words => measure(words + h(0.8em)).width))
    })
    fitted(block(width: calc.max(room.width, widths.sum()), body))
  })
  if b.caption != "" { block(above: 0.45em, small(b.caption)) }
})

#let sheet-paragraph(b) = {
  let body = if b.lead != "" { strong(b.lead) + " " } + b.text
  if b.tone in inks {
    let ink = inks.at(b.tone)
    block(
      width: 100%, inset: 0.5em, spacing: 0.5em, fill: ink.lighten(90%),
      stroke: (left: 2.5pt + ink), body,
    )
  } else { block(body) }
}

#let sheet-blocks(blocks) = for b in blocks {
  if b.kind == "Grid" { sheet-table(b) } else { sheet-paragraph(b) }
}

// A sketch's labels are a little smaller than the sheet's type, unless it then takes too much room.
// What follows the table of inputs goes wherever it adds the least height.
#let sketch-and-inputs(sketch, inputs, width) = {
  if sketch == none { return sheet-blocks(inputs) }
  let drawn-width = sketch.png.width * 1in
  let ratio = calc.min(
    0.9 * text.size / figure-type,
    0.5 * width / drawn-width,
    44 * text.size / (sketch.png.height * 1in),
  )
  let drawing = {
    title(sketch.title)
    align(center, image(sketch.png.file, width: ratio * drawn-width, alt: sketch.title))
  }
  let picture = drawing + block(above: 0.45em, text(0.85em, grey, sketch.caption))
  let loose-caption = block(text(0.85em, grey, strong(sketch.title + ": ") + sketch.caption))
  let grids = sheet-blocks(inputs.filter(b => b.kind == "Grid"))
  let rest = sheet-blocks(inputs.filter(b => b.kind != "Grid"))
  let beside(first, second) = grid(
    columns: (calc.max(ratio * drawn-width, 0.36 * width), 1fr), column-gutter: gutter,
    first, second,
  )
  let layouts = (
    beside(picture, grids + rest), beside(picture, grids) + rest, beside(picture + rest, grids),
  )
  if sketch.caption.len() > 250 { layouts.push(beside(drawing, grids + rest + loose-caption)) }
  layouts.map(body => block(width: width, body)).sorted(key: body => measure(body).height).first()
}

// The steps run down the left column and then the right. Too wide a step takes both.
#let formula(steps, width) = {
  if steps.len() == 0 { return }
  let half = (width - gutter.to-absolute()) / 2
  let typeset(notation) = box(text(1.12em, eval("$ " + notation + " $")))
  // One step, with its label to the right if there is room for that, and otherwise above.
  let indent = 1.6 * text.size  // for its number, which shows the order of reading
  let placed(number, step, outer) = block(
    width: outer, spacing: 0pt, inset: (y: 0.3em, left: indent), stroke: (top: 0.3pt + luma(205)), {
      place(top + left, dx: -indent, text(0.8em, grey, str(number)))
      let room = outer - indent
      let words = (step.label, if step.source != "" { "[" + step.source + "]" } else { "" })
      let label = words.filter(part => part != "").join(" ")
      let body = typeset(step.line)
      if 0.92 * measure(body).width > room { body = typeset(step.math) }
      let spare = room - measure(body).width - text.size
      if label == none { fitted(body) } else if spare > calc.max(7 * text.size, measure(small(label)).width / 2.5) {
        grid(
          columns: (auto, 1fr), column-gutter: 1em, align: (horizon, horizon + right),
          body, small(label),
        )
      } else { stack(spacing: 0.4em, small(label), fitted(body)) }
    },
  )
  let balanced(items) = {
    if items.len() == 0 { return }
    let heights = items.map(item => measure(item).height)
    let taller(cut) = calc.max(
      heights.slice(0, cut).sum(default: 0pt), heights.slice(cut).sum(default: 0pt),
    )
    let cut = range(items.len(), 0, step: -1).sorted(key: taller).first()
    block(spacing: 0pt, grid(
      columns: (half, half), column-gutter: gutter,
      stack(..items.slice(0, cut)), stack(..items.slice(cut)),
    ))
  }
  block({
    title("Hand calculation")
    let narrow = ()
    for (number, step) in steps.enumerate(start: 1) {
      let least = calc.min(measure(typeset(step.line)).width, measure(typeset(step.math)).width)
      if 0.92 * least <= half - indent { narrow.push(placed(number, step, half)) } else {
        balanced(narrow)
        narrow = ()
        placed(number, step, width)
      }
    }
    balanced(narrow)
  })
}

// The right side gets the larger share of the width, if that saves a line.
#let side-by-side(left, right, width) = if left.len() > 0 and right.len() > 0 {
  let shared(share) = block(width: width, grid(
    columns: (1fr, share), column-gutter: gutter, sheet-blocks(left), sheet-blocks(right),
  ))
  (1fr, 1.5fr).map(shared).sorted(key: body => measure(body).height).first()
} else { sheet-blocks(left + right) }

#let sheet-body(sheet, wording, size, width) = block(width: width, {
  set text(size)
  set par(leading: 0.45em, spacing: 0.8em)
  set block(spacing: 1em)
  block(below: 0.6em, text(1.45em, strong(sheet.title)))
  block(width: 100%, stroke: (bottom: 0.8pt + grey), inset: (bottom: 0.5em), sheet.method)
  context sketch-and-inputs(sheet.sketch, wording.inputs, width)
  context formula(wording.formula, width)
  sheet-blocks(wording.answer)
  context side-by-side(wording.left, wording.right, width)
  sheet-blocks(wording.remarks)
  if wording.omitted != "" { block(small(wording.omitted)) }
})

#let sheet-foot(sheet, width) = block(width: width, {
  set text(7.5pt)
  set block(spacing: 0pt)
  let field(label, value) = text(6pt, grey, label) + h(0.8em) + value.text
  if sheet.forms.len() > 0 {
    let (facts, names) = sheet.forms
    table(
      columns: (1fr, 1fr, 1fr), inset: 3.5pt, stroke: 0.4pt + grey,
      ..facts.header.zip(facts.rows.first()).map(pair => field(..pair)),
      ..names.header.zip(names.rows.first()).map(((role, name)) => {
        block(below: 4pt, text(6pt, grey, role))
        block(name.text + sym.space.nobreak)
        v(5mm)
      }),
    )
  }
  block(above: 4pt, text(6pt, grey, sheet.provenance))
})

// Takes the fullest wording, and then the largest type, that fits the page.
#let one-page(sheet) = layout(page => {
  let whole(wording, size, width) = (
    sheet-body(sheet, wording, size, width), sheet-foot(sheet, width),
  )
  let height(parts) = parts.map(part => measure(part).height).sum() + 3mm
  for wording in sheet.wordings {
    let hopeful = wording.sizes.first()
    for size in wording.sizes {
      if size > hopeful { continue }
      let parts = whole(wording, size * 1pt, page.width)
      let needed = height(parts)
      // Each try takes time. Smaller type also wraps less, so height goes with size^2 at most.
      hopeful = size * calc.sqrt(page.height / needed)
      if needed <= page.height {
        return block(height: page.height, {
          place(top, parts.first())
          place(bottom, parts.last())
        })
      }
    }
  }
  // Not even the shortest fits. It is set on a larger page, which is shrunk: nothing is cut off.
  let wording = sheet.wordings.last()
  let size = wording.sizes.last() * 1pt
  let zoom = 1.0
  while true {
    let excess = height(whole(wording, size, zoom * page.width)) / (zoom * page.height)
    if excess <= 1 { break }
    zoom *= calc.max(1.04, calc.sqrt(excess))
  }
  let (body, foot) = whole(wording, size, zoom * page.width)
  let large = block(width: zoom * page.width, height: zoom * page.height, {
    place(top, body)
    place(bottom, foot)
  })
  block(height: page.height, place(top + left, scale(100% / zoom, origin: top + left, large)))
})

#for b in content.summary {
  if b.kind == "Heading" { heading(level: b.level, b.text) }
  else if b.kind == "Grid" { grid-block(b) }
  else { paragraph(b) }
}
#for sheet in content.sheets {
  pagebreak(weak: true)
  one-page(sheet)
}
