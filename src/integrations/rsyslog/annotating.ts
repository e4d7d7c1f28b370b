import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { asBuffer } from '../../core/platform/node.js';
import type { Annotator } from '../../operations/annotate/annotator.js';
import { type Answerer, variablesOf } from './protocol.js';

export function annotatingAnswerer(annotator: Annotator): Answerer {
  const out = new ByteBuffer();
  return (message) => {
    const { related, observables } = variablesOf(message);
    const event = JSON.stringify({ message: message.msg ?? message.rawmsg, related, observables });
    out.length = 0;
    annotator.annotate(out, Buffer.from(Buffer.from(event, 'latin1').toString()));
    const { message: _, ...fields } = JSON.parse(asBuffer(out.contents()).toString('latin1'));
    return Object.keys(fields).length > 0 ? { '$!': fields } : {};
  };
}
