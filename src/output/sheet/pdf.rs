//! Making a PDF repeat to the byte. svg2pdf lists and numbers its fonts and other resources in an order that changes
//! from run to run.

use lopdf::{Dictionary, Document, Object, ObjectId};

/// The same document with sorted keys, and with its objects numbered as they are then first named.
pub fn in_order(pdf: &[u8]) -> lopdf::Result<Vec<u8>> {
    let mut document = Document::load_mem(pdf)?;
    let mut order = Vec::new();
    let mut objects = std::mem::take(&mut document.objects);
    sort(&mut document.trailer, &mut order);
    while let Some(old) = order.get(document.objects.len()) {
        let mut object = objects.remove(old).unwrap_or(Object::Null);
        renumber(&mut object, &mut order);
        document.max_id = document.objects.len() as u32 + 1;
        document.objects.insert((document.max_id, 0), object);
    }
    let mut bytes = Vec::new();
    document.save_to(&mut bytes)?;
    Ok(bytes)
}

fn sort(dictionary: &mut Dictionary, order: &mut Vec<ObjectId>) {
    dictionary.as_hashmap_mut().sort_keys();
    dictionary.iter_mut().for_each(|(_, value)| renumber(value, order));
}

/// `order` holds the old number of each object that has a new one.
fn renumber(object: &mut Object, order: &mut Vec<ObjectId>) {
    match object {
        Object::Dictionary(dictionary) => sort(dictionary, order),
        Object::Stream(stream) => sort(&mut stream.dict, order),
        Object::Array(members) => members.iter_mut().for_each(|member| renumber(member, order)),
        Object::Reference(id) => {
            let place = order.iter().position(|known| known == id).unwrap_or(order.len());
            order.extend((place == order.len()).then_some(*id));
            *id = (place as u32 + 1, 0);
        }
        _ => {}
    }
}
