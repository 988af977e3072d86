from L import *
ns=names('signals')
for n,o in zip(ns,run(ns)):print(n[8:],len(o['Beats']),o['Beats'][:1],pauses(o,dur(n),1.5),'blind',spans(blind(o,int(dur(n)*10))),o['Flat'],o['Flutter'])
