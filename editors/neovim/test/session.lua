-- A user's session: open files, mend errors, move about, rename and format.

local PATIENCE = 60000

local function same(got, wanted)
  assert(vim.deep_equal(got, wanted), ("got %s, not %s"):format(vim.inspect(got), vim.inspect(wanted)))
end

local function lines()
  return vim.api.nvim_buf_get_lines(0, 0, -1, false)
end

local function await(what, condition)
  assert(vim.wait(PATIENCE, condition, 10), "no " .. what .. " in " .. vim.inspect(lines()))
end

local function diagnostics(count)
  await(count .. " diagnostics", function()
    return #vim.diagnostic.get(0) == count
  end)
  return vim.diagnostic.get(0)
end

local function go_to(pattern)
  vim.api.nvim_win_set_cursor(0, { 1, 0 })
  assert(vim.fn.search(pattern, "c") > 0, pattern)
end

-- Newer versions of Neovim choose UTF-8, and have renamed the function.
local function encoding()
  local _, client = next((vim.lsp.get_clients or vim.lsp.get_active_clients)())
  return client.offset_encoding
end

local function ask(method, params)
  params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, encoding()), params or {})
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, PATIENCE)))
  return answer.result, answer.error or answer.err
end

local function apply(edit)
  vim.lsp.util.apply_workspace_edit(edit, encoding())
end

local function llang()
  vim.fn.writefile({ "// Twice as much.", "fun double (x) { 2 * x }" }, "lib.ll")
  vim.fn.writefile({ 'import "lib.ll";', "let 𝑥=1; print (doubel 𝑥)" }, "main.ll")
  vim.cmd("edit main.ll")
  same(vim.bo.filetype, "llang")
  same(vim.fn.synIDattr(vim.fn.synID(2, 1, 0), "name"), "llangKeyword")

  local unknown = diagnostics(2)[1]
  same(unknown.message, "unknown name `doubel`\nhint: did you mean `double`?")
  same(lines()[2]:sub(unknown.col + 1, unknown.end_col), "doubel")
  go_to("doubel")
  local range = vim.lsp.util.make_range_params(0, encoding()).range
  apply(ask("codeAction", { range = range, context = { diagnostics = {} } })[1].edit)
  diagnostics(0)

  go_to("double")
  same(ask("hover").contents.value, "```llang\nfun double (x)\n```\nTwice as much.")
  same(#ask("references", { context = { includeDeclaration = true } }), 2)
  assert(vim.tbl_contains(vim.tbl_map(function(item) return item.label end, ask("completion")), "double"))
  local _, refusal = ask("rename", { newName = "𝑥" })
  assert(refusal.message:find("would change"), refusal.message)
  apply(ask("rename", { newName = "twice" }))

  vim.lsp.util.apply_text_edits(ask("formatting", { options = {} }), vim.fn.bufnr(), encoding())
  same(lines(), { 'import "lib.ll";', "let 𝑥 = 1;", "print (twice 𝑥)" })

  -- The library's new name has not been saved.
  go_to("twice")
  await("change to the library", function()
    return ask("definition") ~= nil
  end)
  vim.lsp.buf.definition()
  await("jump", function()
    return vim.fn.expand("%:t") == "lib.ll"
  end)
  same({ vim.fn.expand("<cword>"), vim.bo.modified }, { "twice", true })

  vim.api.nvim_buf_set_lines(0, -1, -1, false, { "let a = (1;", "let b = ];" })
  diagnostics(2)
end

local function core()
  vim.fn.writefile({ "square x=x*x;", "main = let idle = 1 in square 3" }, "main.core")
  vim.cmd("edit main.core")
  assert(diagnostics(1)[1].message:find("`idle` is never used"))
  same(vim.tbl_map(function(symbol) return symbol.name end, ask("documentSymbol")), { "square", "main" })
  vim.lsp.util.apply_text_edits(ask("formatting", { options = {} }), vim.fn.bufnr(), encoding())
  same(lines()[1], "square x = x * x ;")
end

local function llvm()
  vim.fn.writefile({ "define i32 @main() {", "}" }, "ir.ll")
  vim.cmd("edit ir.ll")
  same(vim.bo.filetype, "llvm")
end

for _, part in ipairs({ llang, core, llvm }) do
  part()
end
print("Neovim's session has passed.\n")
vim.cmd("quitall!")
