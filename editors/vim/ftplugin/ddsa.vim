if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal comments=:///,:// commentstring=//\ %s
setlocal formatoptions-=t formatoptions+=croql
setlocal expandtab shiftwidth=2 softtabstop=2

" :make checks the file and fills the quickfix list.
setlocal makeprg=ddsac\ check\ --format\ short\ %:S
setlocal errorformat=%f:%l:%c:\ %t%*[a-z][%*[a-z0-9-]]:\ %m

let b:undo_ftplugin = 'setlocal comments< commentstring< formatoptions< expandtab< shiftwidth< softtabstop<'
      \ . ' makeprg< errorformat<'
