// An editor with undo and redo takes n pseudo-random commands, on a text of 1,000 lines.
const n = Number(process.argv[2]);
const height = 1000, width = 60;
const INSERT = 0, DELETE = 1, REPLACE = 2, SWAP = 3;

const firstLine = (row) => Array.from({ length: 10 + row % 30 }, (_, column) => 97 + (row * 7 + column * column) % 26);

// An edit says what to do at `at` in its row, and where the cursor was. Applying it turns it into its inverse.
class Editor {
  lines = Array.from({ length: height }, (_, row) => firstLine(row));
  row = 0;
  column = 0;
  undos = [];
  redos = [];

  move(row, column) {
    this.row = Math.max(0, Math.min(row, height - 1));
    this.column = Math.max(0, Math.min(column, this.lines[this.row].length));
  }

  apply(edit) {
    const { row, at, letter } = edit, line = this.lines[row];
    switch (edit.kind) {
      case INSERT:
        line.splice(at, 0, letter);
        edit.kind = DELETE;
        break;
      case DELETE:
        edit.letter = line[at];
        line.splice(at, 1);
        edit.kind = INSERT;
        break;
      case REPLACE:
        edit.letter = line[at];
        line[at] = letter;
        break;
      case SWAP:
        this.lines[row] = this.lines[row + 1];
        this.lines[row + 1] = line;
        break;
    }
  }

  edit(kind, at, letter, down, right) {
    const edit = { kind, row: this.row, column: this.column, at, letter };
    this.apply(edit);
    this.undos.push(edit);
    if (this.redos.length > 0) this.redos = [];
    this.move(this.row + down, this.column + right);
  }

  travel(from, to) {
    if (from.length === 0) return;
    const edit = from.pop();
    this.apply(edit);
    to.push(edit);
    this.move(edit.row, edit.column);
  }

  save() {
    this.undos = [];
    this.redos = [];
  }

  obey(command, detail) {
    const { row, column } = this, length = this.lines[row].length;
    if (command < 20) {
      if (length < width) this.edit(INSERT, column, 97 + detail % 26, 0, 1);
    } else if (command < 40) {
      if (column > 0) this.edit(DELETE, column - 1, 0, 0, -1);
    } else if (command < 58) {
      if (column < length) this.edit(REPLACE, column, 65 + detail % 26, 0, 1);
    } else if (command < 62) {
      if (row < height - 1) this.edit(SWAP, 0, 0, 1, 0);
    } else if (command < 78) this.move(row + detail % 3 - 1, column + detail % 7 - 3);
    else if (command < 81) this.move(detail % height, detail % 41);
    else if (command < 94) this.travel(this.undos, this.redos);
    else this.travel(this.redos, this.undos);
  }
}

function session(editor) {
  let seed = 42, looked = 0;
  for (let i = 0; i < n; i++) {
    seed = seed * 16807 % 2147483647;
    if (i % 500 === 0) editor.save();
    editor.obey(seed % 100, Math.floor(seed / 100));
    looked += editor.column + editor.lines[editor.row].length;
  }
  return looked;
}

const mix = (h, letter) => (h * 31 + letter) % 1000000007;
const editor = new Editor(), looked = session(editor);
console.log(String(editor.lines.reduce((h, line) => line.reduce(mix, mix(h, 10)), 0)));
console.log(String(looked));
