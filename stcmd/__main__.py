from stcmd.ui.cli import main

raise SystemExit(main())
