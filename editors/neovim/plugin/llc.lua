-- Starts `llc lsp` for L-Lang and Core files. `vim.g.llc` is the command, if that is not `llc`.

local client

--- LLVM's files end in `.ll` too, and give themselves away near the top.
---@param buffer integer
---@return boolean
local function is_llvm(buffer)
  for _, line in ipairs(vim.api.nvim_buf_get_lines(buffer, 0, 50, false)) do
    if line:find("^; ModuleID") or line:find("^target %a+ =") or line:find("^de%a+ .*@.*%(") then
      return true
    end
  end
  return false
end

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = { "*.ll", "*.core", "*.ifl" },
  callback = function(event)
    local llang = is_llvm(event.buf) and "llvm" or "llang"
    vim.bo[event.buf].filetype = event.file:find("%.ll$") and llang or "core"
  end,
})

vim.api.nvim_create_autocmd("FileType", {
  pattern = { "llang", "core" },
  callback = function(event)
    local options = vim.bo[event.buf]
    options.commentstring = event.match == "core" and "-- %s" or "// %s"
    options.omnifunc = "v:lua.vim.lsp.omnifunc"
    local config = { name = "llc", cmd = { vim.g.llc or "llc", "lsp" }, root_dir = vim.fn.getcwd() }
    -- Neovim 0.7 has no `vim.lsp.start`.
    if vim.lsp.start then
      vim.lsp.start(config)
    else
      client = client or vim.lsp.start_client(config)
      if client then
        vim.lsp.buf_attach_client(event.buf, client)
      end
    end
  end,
})
