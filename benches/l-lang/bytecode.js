// A stack machine whose state is one record. Its program tallies the lengths of the Collatz sequences up to n.
const n = Number(process.argv[2]);

const PUSH = 0, LOAD = 1, STORE = 2, FETCH = 3, PUT = 4, DUP = 5;
const ADD = 6, MUL = 7, DIV = 8, MOD = 9, LESS = 10;
const JUMP = 11, UNLESS = 12, CALL = 13, RETURN = 14, HALT = 15, LABEL = 16;

// Memory holds the start at 0, the current number at 1, the length at 2, and the tallies from 8 on.
const source = [
  [PUSH, 0], [STORE, 0],
  [LABEL, 0], [LOAD, 0], [PUSH, n], [LESS, 0], [UNLESS, 1],
  [LOAD, 0], [PUSH, 1], [ADD, 0], [DUP, 0], [STORE, 0], [CALL, 2],
  [PUSH, 56], [MOD, 0], [PUSH, 8], [ADD, 0], [DUP, 0], [FETCH, 0], [PUSH, 1], [ADD, 0], [PUT, 0], [JUMP, 0],
  [LABEL, 1], [HALT, 0],
  [LABEL, 2], [STORE, 1], [PUSH, 0], [STORE, 2],
  [LABEL, 3], [PUSH, 1], [LOAD, 1], [LESS, 0], [UNLESS, 4],
  [LOAD, 1], [CALL, 5], [STORE, 1], [LOAD, 2], [PUSH, 1], [ADD, 0], [STORE, 2], [JUMP, 3],
  [LABEL, 4], [LOAD, 2], [RETURN, 0],
  [LABEL, 5], [DUP, 0], [PUSH, 2], [MOD, 0], [UNLESS, 6], [PUSH, 3], [MUL, 0], [PUSH, 1], [ADD, 0], [RETURN, 0],
  [LABEL, 6], [PUSH, 2], [DIV, 0], [RETURN, 0],
];

function assemble(source) {
  const labels = [], code = [];
  for (const [op, operand] of source) {
    if (op === LABEL) labels[operand] = code.length;
    else code.push({ op, operand });
  }
  for (const instruction of code) {
    if (instruction.op >= JUMP && instruction.op <= CALL) instruction.operand = labels[instruction.operand];
  }
  return code;
}

function compute(op, a, b) {
  switch (op) {
    case ADD: return a + b;
    case MUL: return a * b;
    case DIV: return Math.floor(a / b);
    case MOD: return a % b;
    case LESS: return a < b ? 1 : 0;
  }
}

class Machine {
  pc = 0;
  height = 0;
  stack = new Array(32).fill(0);
  returns = [];
  memory = new Array(64).fill(0);
  steps = 0;

  push(value) { this.stack[this.height++] = value; }

  pop() { return this.stack[--this.height]; }

  execute(op, operand) {
    switch (op) {
      case PUSH: this.push(operand); break;
      case LOAD: this.push(this.memory[operand]); break;
      case STORE: this.memory[operand] = this.pop(); break;
      case FETCH: this.push(this.memory[this.pop()]); break;
      case PUT: { const value = this.pop(); this.memory[this.pop()] = value; break; }
      case DUP: this.push(this.stack[this.height - 1]); break;
      case JUMP: this.pc = operand; break;
      case UNLESS: if (this.pop() === 0) this.pc = operand; break;
      case CALL: this.returns.push(this.pc); this.pc = operand; break;
      case RETURN: this.pc = this.returns.pop(); break;
      default: { const b = this.pop(); this.push(compute(op, this.pop(), b)); }
    }
  }

  run(code) {
    while (code[this.pc].op !== HALT) {
      const { op, operand } = code[this.pc++];
      this.steps++;
      this.execute(op, operand);
    }
  }
}

const machine = new Machine();
machine.run(assemble(source));
console.log(String(machine.memory.reduce((h, x) => (h * 31 + x) % 1000000007, 0)));
console.log(String(machine.steps));
