-- Attaches `ddsac lsp` to `.ddsa` buffers, in Neovim 0.7 and later.
local M = {}

---Neovim 0.7 has no `vim.lsp.start`.
---@param config table
local function start_in_old_neovim(config)
  local id
  for _, client in ipairs(vim.lsp.get_active_clients()) do
    if client.name == config.name and client.config.root_dir == config.root_dir then
      id = client.id
    end
  end
  id = id or vim.lsp.start_client(config)
  if id then
    vim.lsp.buf_attach_client(0, id)
    vim.bo.omnifunc = 'v:lua.vim.lsp.omnifunc'
  end
end

---The repository of the current file, or else its folder.
---@return string
local function root()
  local folder = vim.fn.expand('%:p:h')
  local git = vim.fn.finddir('.git', vim.fn.escape(folder, ' ,;') .. ';')
  return git == '' and folder or vim.fn.fnamemodify(git, ':p:h:h')
end

---@param overrides? table Fields of the client's configuration, such as `cmd`, `init_options` or `on_attach`.
function M.setup(overrides)
  vim.api.nvim_create_autocmd('FileType', {
    group = vim.api.nvim_create_augroup('ddsa', {}),
    pattern = 'ddsa',
    callback = function(event)
      -- A hover window or a preview is no file.
      if vim.bo[event.buf].buftype ~= '' then
        return
      end
      local config = { name = 'ddsac', cmd = { 'ddsac', 'lsp' }, root_dir = root() }
      local start = vim.lsp.start or start_in_old_neovim
      start(vim.tbl_extend('force', config, overrides or {}))
      -- The verdicts are inlay hints.
      if vim.lsp.inlay_hint then
        vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
      end
    end,
  })
end

return M
