HOSTILE = '</script><img src=x onerror="window.hacked=1"><!--[red]\x1b[2J\x1b]0;title\x07"""\\'
