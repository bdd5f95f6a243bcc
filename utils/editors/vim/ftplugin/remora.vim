if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal comments=:;;,:; commentstring=;\ %s
setlocal lisp lispwords=define,fn,λ,let,for,unbox,with
" A name may hold anything but a space, a bracket, a quote or a semicolon.
setlocal iskeyword=33,35-39,42-58,60-90,92,94-122,124,126,161-255

let b:undo_ftplugin = 'setlocal comments< commentstring< lisp< lispwords< iskeyword<'
