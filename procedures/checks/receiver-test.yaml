version: 1
title: Receiver test
check: receivers
repeats: 4
