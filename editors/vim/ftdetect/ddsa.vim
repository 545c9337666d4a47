autocmd BufNewFile,BufRead *.ddsa setfiletype ddsa
