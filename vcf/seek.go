package vcf

import "os"

func (r *Reader) useIndex(os.FileInfo, Options) error { return nil }
